#include "verdict/wall.h"

#include "model/noise.h"
#include "verdict/stopping.h"

/* The changes in f on each side of the point, along a line through it. */
typedef struct {
  double side[2];
} changes;

/* False if the region has no room for them. */
static bool take_changes(lc_judge *self, const double *d, double t,
                         changes *out) {
  lc_model *model = self->model;
  double *x = self->lower->x;
  for (int k = 0; k < 2; k++) {
    out->side[k] =
        lc_value_along(model, self->at->x, k == 0 ? t : -t, d, x) - self->at->f;
    if (!lc_objective_admits(model->objective, x)) return false;
  }
  return true;
}

/* When a step is cut tenfold, a jump stays as it was, the change from a slope
 * falls tenfold, and that from a curvature a hundredfold. */
static bool is_blocked(double before, double change, double clear) {
  return isnan(change) || (change > clear && change > before / 2);
}

static lc_wall judge_open_side(double before, double change, double clear) {
  if (!(fabs(before) > clear)) return LC_LEVEL_BY_WALL;
  return fabs(before) < LC_STRIDE * fabs(change) ? LC_AT_WALL : LC_NO_WALL;
}

/* By the longest step that was open on both sides. */
static lc_wall judge_room(changes now, double f, double clear) {
  const double fall = -lc_min(now.side[0], now.side[1]);
  if (LC_DECADE * fall <= clear) return LC_NO_WALL;
  return fall > LC_SLIGHT_CHANGE * fabs(f) ? LC_SHORT_OF_WALL : LC_AT_WALL;
}

/* Cuts the step along d, from t, until no wall is within it or f can show no
 * more. The open side then tells a slope from a minimum. */
static lc_wall close_in(lc_judge *self, const double *d, double t) {
  const lc_iterate *at = self->at;
  const double clear =
      LC_ABOVE_NOISE * (LC_LOOSE * lc_relative_fall(self) +
                        LC_ABOVE_NOISE * lc_least_fall(self->model, at));
  const double shortest = lc_shortest_probe(self->model->n, at->x, d);
  changes now;
  if (!take_changes(self, d, t, &now)) return LC_NO_WALL;
  for (int cuts = 1;; cuts++) {
    const changes before = now;
    t /= LC_DECADE;
    if (!take_changes(self, d, t, &now)) return LC_NO_WALL;
    const bool is_ahead = is_blocked(before.side[0], now.side[0], clear);
    const bool is_behind = is_blocked(before.side[1], now.side[1], clear);
    const bool is_last = cuts == LC_LONG_PATIENCE || t <= shortest;
    const int open = is_ahead ? 1 : 0;
    if (!is_ahead && !is_behind)
      return cuts == 1 ? LC_NO_WALL : judge_room(now, at->f, clear);
    if (is_ahead && is_behind) {
      if (is_last) return LC_AT_WALL;
    } else if (is_last || fabs(now.side[open]) <= clear) {
      return judge_open_side(before.side[open], now.side[open], clear);
    }
  }
}

lc_wall lc_find_wall(lc_judge *self) {
  lc_model *model = self->model;
  const lc_iterate *at = self->at;
  if (model->gradient.is_exact && !lc_is_steep(self, LC_NEARBY))
    return LC_NO_WALL;
  /* A line may be level only because it runs nearly along the wall. */
  double *d = self->work;
  lc_wall wall = LC_LEVEL_BY_WALL;
  for (int k = 0; k < LC_FEW_TRIES && wall == LC_LEVEL_BY_WALL; k++) {
    if (!lc_model_draw_on_face(model, at, LC_NEARBY, d)) return LC_NO_WALL;
    model->objective->exploring++;
    wall = close_in(self, d,
                    LC_NEARBY / lc_relative_norm(model->n, d, at->extent));
    model->objective->exploring--;
  }
  return wall;
}
