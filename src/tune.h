#include <stdlib.h>
#include <stdio.h>
static inline double TUNE(int k, double d){char b[8]; snprintf(b,8,"T%d",k); const char*e=getenv(b); return e&&*e?atof(e):d;}
