#include "verdict/verdict.h"

#include "verdict/diagnose.h"
#include "verdict/escape.h"
#include "verdict/stopping.h"
#include "verdict/wall.h"

lc_judge *lc_judge_new(lc_judge given) {
  given.curvature = lc_curvature_new(given.model);
  given.revisited_f = given.beaten_above = INFINITY;
  given.work = lc_doubles((size_t)given.model->n + given.model->m);
  given.multiplier = given.work + given.model->n;
  return lc_clone(&given, 1, sizeof given);
}

static void take_answer(lc_judge *self, lc_newton newton) {
  self->newton = newton;
  if (newton.target == NULL) return;
  lc_copy(self->model->m, newton.multiplier, self->multiplier);
  lc_kkt_measure(self->kkt, self->model, self->at, self->multiplier, self->tol);
}

void lc_judge_measure(lc_judge *self, lc_request request) {
  request.kkt = self->kkt;
  request.tolerated = lc_tolerated_fall(self, false);
  request.accepted = lc_tolerated_fall(self, true);
  self->measurements++;
  take_answer(self, lc_curvature_measure(&self->curvature, self->at, &request));
}

void lc_judge_reuse(lc_judge *self) {
  take_answer(self, lc_curvature_reuse(&self->curvature, self->at));
}

/* It remains to doubt the gradient, to look for a way down that it does not
 * show, and to ask whether only rounding passed the test. */
lc_status lc_conclude(lc_judge *self, bool has_moved) {
  if (lc_gradient_fails(self, self->at, self->model->hessian_diagonal) ||
      (has_moved && !self->gradient_agreed &&
       lc_gradient_fails(self, self->start, NULL)))
    return LC_BAD_GRADIENT;
  const lc_wall wall = lc_find_wall(self);
  if (lc_escape(self, has_moved)) return LC_RUNNING;
  if (lc_nears_pole(self) || lc_is_on_pole(self)) return LC_AT_POLE;
  if (wall == LC_SHORT_OF_WALL || wall == LC_AT_WALL ||
      self->at->f > self->beaten_above)
    return LC_STALLED;
  return lc_rounding_hides(self) ? LC_LOST_IN_ROUNDING : LC_OPTIMAL;
}

lc_status lc_verify(lc_judge *self) {
  lc_judge_measure(self, (lc_request){0});
  return lc_passes(self, false) ? lc_conclude(self, false) : LC_RUNNING;
}

double *lc_judge_flattest(lc_judge *self, double slight) {
  const int n = self->model->n;
  if (self->newton.target == NULL) return NULL;
  if (self->newton.doubtful != NULL) {
    lc_copy(n, self->newton.doubtful, self->work);
  } else if (!(lc_curvature_flattest(&self->curvature, self->at, self->work) <
               slight)) {
    return NULL;
  }
  return lc_norm(n, self->work) > 0 ? self->work : NULL;
}
