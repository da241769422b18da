#ifndef TUNE_H
#define TUNE_H
#include <stdlib.h>
#include <stdio.h>
static inline double TUNE(int k, double d){static double v[100]; static char st[100]; if(!st[k]){char b[8]; snprintf(b,8,"T%d",k); const char*e=getenv(b); st[k]=e&&*e?1:2; if(st[k]==1) v[k]=atof(e);} return st[k]==1?v[k]:d;}
#define DBG (TUNE(99,0)>1)
#define DBG1 (TUNE(99,0)>0)
#endif
