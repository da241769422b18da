/* Minimises across kinks, by the proximal bundle method. Each trial is the
 * least point, near the best so far, of a model made of tangent planes. It
 * either lowers f, or adds the plane that the model lacked. */
#ifndef LC_BUNDLE_H
#define LC_BUNDLE_H

#include "model/model.h"

/* What it finds is left as the objective's best point. True if it ended because
 * a fresh model found no fall of more than this share of f. */
bool lc_cross_kinks(lc_model *model, double share);

#endif
