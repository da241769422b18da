#include "tape/sweeps.h"

#include "algebra/vector.h"

static int steps_in(const lc_tape *tape) {
  return (int)tape->instructions.count;
}

bool lc_tape_replay(lc_tape *tape, const double *x) {
  const lc_instruction *step = lc_tape_steps(tape);
  lc_copy(tape->n, x, tape->value);
  tape->has_nan = false;
  for (int s = 0; s < steps_in(tape); s++)
    step[s].kind->evaluate(tape, step + s);

  const lc_guard *guard = tape->guards.data;
  for (size_t k = 0; k < tape->guards.count; k++) {
    const double value = tape->value[guard[k].place];
    if (value != guard[k].value && !(isnan(value) && isnan(guard[k].value)))
      return false;
  }
  return true;
}

void lc_tape_follow(lc_tape *tape, const double *x) {
  const lc_instruction *step = lc_tape_steps(tape);
  lc_copy(tape->n, x, tape->value);
  tape->has_nan = false;
  for (int s = 0; s < steps_in(tape); s++) {
    const lc_kind *kind = step[s].kind;
    (kind->follow != NULL ? kind->follow : kind->evaluate)(tape, step + s);
  }
}

void lc_tape_forward(lc_tape *tape, const double *p) {
  const lc_instruction *step = lc_tape_steps(tape);
  lc_copy(tape->n, p, tape->tangent);
  for (int s = 0; s < steps_in(tape); s++) {
    if (step[s].kind->push != NULL) {
      step[s].kind->push(tape, step + s);
    } else {
      lc_fill(step[s].count, 0, tape->tangent + step[s].first);
    }
  }
}

void lc_tape_reverse(lc_tape *tape, const double *u) {
  const lc_instruction *step = lc_tape_steps(tape);
  const int *output = lc_tape_outputs(tape);
  memset(tape->adjoint, 0, tape->places * sizeof(double));
  for (size_t i = 0; i < tape->outputs.count; i++) {
    if (output[i] >= 0) tape->adjoint[output[i]] += u[i];
  }
  tape->has_tie = tape->has_pole = false;
  for (int s = steps_in(tape) - 1; s >= 0; s--) {
    if (step[s].kind->pull != NULL)
      step[s].kind->pull(tape, step + s, tape->adjoint);
  }
}

double lc_tape_terms(const lc_tape *tape) {
  double sum = 0;
  for (int v = 0; v < tape->places; v++) {
    const double term = fabs(tape->adjoint[v] * tape->value[v]);
    if (isfinite(term)) sum += term;
  }
  return sum;
}

void lc_tape_hessian_times(lc_tape *tape, const double *p) {
  const lc_instruction *step = lc_tape_steps(tape);
  lc_tape_forward(tape, p);
  memset(tape->adjoint_tangent, 0, tape->places * sizeof(double));
  for (int s = steps_in(tape) - 1; s >= 0; s--) {
    const lc_kind *kind = step[s].kind;
    if (kind->bend != NULL) kind->bend(tape, step + s);
    if (kind->pull != NULL) kind->pull(tape, step + s, tape->adjoint_tangent);
  }
}
