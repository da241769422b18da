/* Every tolerance of the solver, with its reason. All are pure numbers, so none
 * depends on the units of f, of a row or of a variable. */
#ifndef LC_TOLERANCES_H
#define LC_TOLERANCES_H

#include <float.h>

/* Rows, in units of the rounding error of their own sum. */

/* Projections aim this far inside an inequality, so that the user's way of
 * summing the row also finds it satisfied. */
#define LC_ROW_MARGIN 2.0
/* A projection is exact. Exceeds two margins, so opposed rows can both hold. */
#define LC_ROW_EXACT 16.0
/* The furthest outside that fn is ever called: room for a dependent row, which
 * inherits the rounding of all the rows that imply it. */
#define LC_ROW_FEASIBLE 8192.0
/* A projection may leave such a row missed by this much. The rest of that room
 * is for the rounding of the steps that follow. */
#define LC_ROW_EXCUSED (LC_ROW_FEASIBLE / 4)
/* A slack of this much is no room for a probe. */
#define LC_ROW_NO_ROOM (4 * LC_ROW_EXACT)

/* A nonlinear constraint that cannot be met to its allowance, because its own
 * values are inexact, may be missed by this many. */
#define LC_LOOSELY_MET 100.0
/* Within this many, one step on the tangents mends what is left. */
#define LC_NEARLY_MET 1e4

/* Sizes of variables. */

/* A variable below this share of its scale is treated as being at zero. */
#define LC_SIZE_FLOOR 1e-2
/* Scales shrink with the whole point, after a far start, down to this share. */
#define LC_SCALE_SHRINK 1e-4
/* A scale above this may only reflect a far start, so the floor ignores it. */
#define LC_FLOOR_CAP 1e4
/* A start this far below its neighbours stands for zero, not for a unit. */
#define LC_TOKEN_START 1e-8
/* The least scale, whose square is still far from underflow. */
#define LC_LEAST_SCALE 1e-100
/* A bound this large stands for infinity and says nothing about scale. */
#define LC_TOKEN_BOUND 1e15
/* Growth beyond this many scales leaves the start lost in rounding. Either f is
 * unbounded, or the scales were wrong. */
#define LC_DIVERGED 1e13
/* Beyond this, products of a few values or variables overflow. */
#define LC_OVERFLOWING 1e100

/* Linear algebra. */

/* A normal is dependent when only this share of it is outside the others. */
#define LC_DEPENDENT 2e-13
/* A weight this small beside the largest in a combination is rounding. */
#define LC_NEGLIGIBLE 1e-11
/* The thesis rebuilds its projector when y'Py falls to this share of y'y. */
#define LC_PROJECTOR_REBUILD 1e-10
/* The smallest pivot, and the width of a tie, in Lemke's scaled tableau. */
#define LC_PIVOT 1e-11
/* Ridges on a row of unit length. The least keeps dependent rows factorable. A
 * row that is eliminated ahead of its variables adds 1 / ridge to them, and
 * needs more if their own digits are to survive. */
#define LC_RIDGE_LEAST 1e-13
#define LC_RIDGE_AHEAD 1e-9
#define LC_RIDGE_MOST 1e-3
/* Long chains of rows, such as second differences, have eigenvalues below the
 * least ridge. For them it is cut by this, to the rounding of the factor. */
#define LC_RIDGE_RELIEF 1e-3
/* An update that worsens the metric's condition by more forces a restart. */
#define LC_METRIC_CONDITION 1e14

/* Steps. */

/* Share of the predicted decrease that a quasi-Newton step must deliver. */
#define LC_ARMIJO 1e-4
/* Steps count as converging while each cuts the slope to this share. */
#define LC_CONVERGING 0.25
/* Share of the gap that is kept to a bound at which fn is not finite... */
#define LC_BOUNDARY_GAP 1e-2
/* ...until the gap is this many scales, well short of overflow in 1 / gap. */
#define LC_LEAST_GAP 1e-100
/* Rounding error of fn, relative to its terms, before any is measured. */
#define LC_VALUE_ROUNDING (4 * DBL_EPSILON)
/* Noise above this share of f leaves it too few digits for a verdict. */
#define LC_SWAMPED 1e-3
/* A change in f is real when it exceeds this many times the noise. */
#define LC_ABOVE_NOISE 10.0

/* The stopping test, as multiples of the user's tolerance `tol`. */

/* The fall still to come, over tol^2 times the scale of f. */
#define LC_DECREASE 0.1
/* Once no step helps, this many times that is accepted. */
#define LC_LOOSE 1e3
/* The thesis's thresholds on |d| are held to this many times `tol`. */
#define LC_THESIS 300.0
/* A move, in sizes, that is negligible whatever the scale of f, which is
 * unknown when the minimum is zero or the start is optimal. */
#define LC_STRICT 1e-4
/* Curvature is measured when the rule expects this share of the scale of f,
 * whatever `tol` is, since one of Newton's steps squares it... */
#define LC_NEAR_MINIMUM 1e-8
/* ...or after this many steps for each variable, and a few more. */
#define LC_OVERDUE 4
#define LC_OVERDUE_LEAST 80
/* The fall may be this share of the probes' curvature. Newton's step is then a
 * tenth of a probe, so that the curvature is known all along it. */
#define LC_WITHIN_PROBES 5e-3

/* Probes. */

/* A curvature or slope is well measured at this many times the noise. */
#define LC_CLEAR_OF_NOISE 100.0
/* Probes aim at a curvature of this many times the noise, or fewer if f has few
 * digits: more would add truncation, and gain nothing that shows in f. */
#define LC_SIGNAL_MOST 1e4
#define LC_SIGNAL_LEAST 100.0
/* A probe is flat unless it curves by this many times its error. */
#define LC_RESOLVED 30.0
/* The error of Q'H Q beside its diagonal, from truncation and noise. A smaller
 * eigenvalue is not believed until it has been probed directly. */
#define LC_COUPLING_ERROR 0.05
/* The shortest probe, as a share of a variable: thousands of roundings. */
#define LC_PROBE_LEAST 1e-12
/* The longest has terms this many times those of f, and so as much more noise.
 * Along a variable that f ignores it stops at the second number of extents. */
#define LC_PROBE_TERMS 100.0
#define LC_PROBE_MOST 1e10
/* One try lengthens a probe by at most this factor. */
#define LC_STRETCH 100.0
/* A direction is closed if a projection keeps only this share of it. */
#define LC_CLOSED 1e-7
/* One measurement tries at most this many faces. */
#define LC_MOST_FACES 8
/* A multiplier or residual below this share of the gradient may be zero. */
#define LC_WEAK 1e-6
/* Probes use this share of the room, since fn may be undefined at its end. */
#define LC_ROOM_USED 0.99
/* A probe may be cut to this share before it is worth turning it. */
#define LC_SHORTEST_SHARE 0.25
/* A direction that was not probed is assumed to have this share of the
 * curvature that its variables have singly. */
#define LC_FLATTEST 1e-8
/* A guessed metric gives each variable at least this share of the variation of
 * f over its extent. */
#define LC_LEAST_SLOPE 1e-6
/* f is constant along a direction while it keeps within this share of
 * itself. */
#define LC_CONSTANT 1e-9
/* An effect is slight beside another if it is this share of it. */
#define LC_FLAT 1e-4
/* A step differs from another, or from none, by at least this share. */
#define LC_EXPLORED 1e-3
/* How far inside each inequality an interior point is sought. */
#define LC_DEPTH 1e-2
/* A slab this thin, beside the terms of its rows, counts as an equality. */
#define LC_THIN 1e-9
/* A variable on its bound keeps this weight in difference directions, so that
 * the equalities stay solvable. */
#define LC_WEIGHT_FLOOR 1e-5
/* The segment on which gr is compared with fn. An error that would move the
 * minimum by less is not reported. */
#define LC_CHECK_STEP 1e-5
/* A segment that moves all entries at once sums their curvatures, and must be
 * shorter for one error to show. */
#define LC_CHECK_STEP_JOINT 1e-7
/* Relative disagreement that a correct gradient entry may show. */
#define LC_CHECK_AGREE 1e-4
/* The first spacing at which noise is sampled: smooth terms vanish there. */
#define LC_NOISE_SPACING 1e-9

#endif
