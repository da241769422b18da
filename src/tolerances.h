/* The constants that several files share, each with its one meaning. One that
 * belongs to a single method is at the top of its file. Unless it says so, none
 * depends on the units of f, of a row or of a variable. */
#ifndef LC_TOLERANCES_H
#define LC_TOLERANCES_H

#include <float.h>

/* Rows, in units of the rounding error of their own sum. */

/* Projections aim this far inside an inequality, so that the user's way of
 * summing the row also finds it satisfied. */
#define LC_ROW_MARGIN 2.0
/* A constraint holds exactly. Exceeds two margins, so opposed rows can both
 * hold. */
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

/* Floating point. */

/* Rounding error of fn, relative to its terms, before any is measured. */
#define LC_VALUE_ROUNDING (4 * DBL_EPSILON)
/* A vector lies in a subspace when only this share of it is outside. */
#define LC_DEPENDENT 2e-13
/* A term this small beside the largest is the rounding of a long
 * computation. */
#define LC_NEGLIGIBLE 1e-11
/* Half the digits of a double, which is all that a difference keeps. */
#define LC_HALF_DIGITS 1e-8
/* Terms that exceed their sum by this factor hide it, once they are squared or
 * differenced. */
#define LC_CANCELLATION 1e6
/* Beyond this ratio of two sizes, the lesser is lost in rounding. */
#define LC_OUT_OF_RANGE 1e13
/* Beyond these, products of a few values or variables overflow or underflow. */
#define LC_OVERFLOWING 1e100
#define LC_UNDERFLOWING 1e-100

/* Scales of variables. The last two are in the user's own units. */

/* A variable below this share of its scale is treated as being at zero. */
#define LC_SIZE_FLOOR 1e-2
/* Scales shrink with the whole point, after a far start, down to this share. */
#define LC_SCALE_SHRINK 1e-4
/* A scale above this may only reflect a far start, so the floor ignores it. */
#define LC_FLOOR_CAP 1e4
/* A bound this large stands for infinity and says nothing about scale. */
#define LC_TOKEN_BOUND 1e15

/* Ratios of two sizes. */

/* They are of one order within this factor. */
#define LC_DECADE 10.0
/* One is out of all proportion to the other beyond this. */
#define LC_FAR_BEYOND 1e3
/* A search for a length multiplies it by this, when it has no guide... */
#define LC_STRIDE 30.0
/* ...and by at most this, when it has one. */
#define LC_STRETCH 100.0
/* A move may be this many times longer than it must, if any will do. */
#define LC_DETOUR 30.0

/* Moves, in extents. */

/* f must keep constant this far for a plateau. */
#define LC_PLATEAU_WIDTH 0.1
/* f changes clearly, yet is nearly quadratic. */
#define LC_SHORT_MOVE 1e-2
/* The gradient is nearly the same. */
#define LC_NEARBY 1e-4
/* The segment on which gr is compared with fn. An error that would move the
 * minimum by less is not reported. */
#define LC_CHECK_STEP 1e-5
/* The gradient changes in proportion, and clear of its rounding. */
#define LC_TINY_MOVE 1e-6
/* Only the slope of f shows, even if all the variables move at once. */
#define LC_FIRST_ORDER_MOVE 1e-7
/* Only the noise of f shows. */
#define LC_LEAST_MOVE 1e-9
/* The shortest probe: thousands of roundings. */
#define LC_PROBE_LEAST 1e-12
/* The longest, along a variable that f ignores. */
#define LC_PROBE_MOST 1e10

/* Shares of a step. */

/* The fraction to the boundary, since fn may be undefined on it. */
#define LC_TO_BOUNDARY (1 - LC_BOUNDARY_GAP)
#define LC_BOUNDARY_GAP 1e-2
/* What is left after a cut that makes a real difference. */
#define LC_DEEP_CUT 0.3
/* A probe may be cut to this share before it is worth turning it. */
#define LC_SHORTEST_SHARE 0.25
/* A constraint this near is as good as on its limit. */
#define LC_NEAR_LIMIT 1e-2
/* A step differs from another, or from none, by at least this share. */
#define LC_EXPLORED 1e-3
/* A step that is cut to this share is closed. */
#define LC_NO_STEP 1e-7

/* Changes in a value, beside its size or its fall. */

/* Too little to tell a better place from a worse. */
#define LC_SLIGHT_GAIN 1e-2
/* The value is much the same. */
#define LC_SLIGHT_CHANGE 1e-4
/* Only precise slopes can follow it. */
#define LC_FINE_CHANGE 1e-6
/* The value is constant. */
#define LC_CONSTANT 1e-9

/* Progress. */

/* Share of the predicted decrease that a quasi-Newton step must deliver. */
#define LC_ARMIJO 1e-4
/* A step that delivers less than this share of its promise is a poor one. */
#define LC_POOR_GAIN 0.1
/* A correction that works cuts the error to this share. */
#define LC_CONTRACTION 0.1
/* Steps count as converging while each cuts the slope to this share. */
#define LC_CONVERGING 0.25

/* A part beside its whole. */

/* It cannot be ignored. */
#define LC_REAL_PART 0.1
/* A prediction holds, or holds closely, if it misses by no more. */
#define LC_AGREES 0.1
#define LC_AGREES_CLOSELY 1e-2
/* A Hessian that misses no more of a response is not worth a gradient to
 * mend. */
#define LC_HESSIAN_MISFIT 0.02
/* Damping that makes up this share of a step's curvature holds the step
 * back. */
#define LC_FELT 1e-3
/* A term of a sum has a slight effect beside the largest. */
#define LC_SLIGHT_TERM 1e-4
/* A multiplier or slope below this share of the gradient may be zero. */
#define LC_WEAK 1e-6
/* A slab this thin, beside the terms of its rows, counts as an equality. */
#define LC_THIN 1e-9

/* Noise. */

/* A change in f is real when it exceeds this many times the noise. */
#define LC_ABOVE_NOISE 10.0
/* A probe is flat unless its curvature is this many times its error. */
#define LC_RESOLVED 30.0
/* A curvature or slope is well measured at this many times the noise. */
#define LC_CLEAR_OF_NOISE 100.0
/* Probes aim no higher: that would add truncation, and gain nothing in f. */
#define LC_SIGNAL_MOST 1e4
/* The terms of a probe may be this many times those of f, and so its noise. */
#define LC_PROBE_TERMS 100.0
/* Noise above this share of f leaves it too few digits for a verdict. */
#define LC_SWAMPED 1e-3

/* Curvature. */

/* The error of Q'H Q beside its diagonal, from truncation and noise. A smaller
 * eigenvalue is not believed until it has been probed directly. */
#define LC_COUPLING_ERROR 0.05
/* A direction that was not probed is assumed to have this share of the
 * curvature that its variables have singly. */
#define LC_FLATTEST 1e-8
/* A metric gives each variable this share of a typical curvature, at least. */
#define LC_LEAST_CURVATURE 1e-10
/* The dual regularisation of a row of unit length. The least keeps dependent
 * rows factorable. A row that is eliminated ahead of its variables adds 1 /
 * ridge to them, and needs more if their own digits are to survive. */
#define LC_RIDGE_LEAST 1e-13
#define LC_RIDGE_AHEAD 1e-9
#define LC_RIDGE_MOST 1e-3
/* Long chains of rows, such as second differences, have eigenvalues below the
 * least ridge. For them it is cut by this, to the rounding of the factor. */
#define LC_RIDGE_RELIEF 1e-3

/* The stopping test, for the user's tolerance `tol`. */

/* The fall still to come, over tol^2 times the scale of f. */
#define LC_DECREASE 0.1
/* Once no step helps, this many times that is accepted. */
#define LC_LOOSE 1e3
/* The thesis's thresholds on |d| are held to this many times `tol`. */
#define LC_THESIS 300.0
/* A move, in sizes and over `tol`, that is negligible whatever the scale of f,
 * which is unknown when the minimum is zero or the start is optimal. */
#define LC_STRICT 1e-4
/* Curvature is measured when the rule expects this share of the scale of f,
 * whatever `tol` is, since one of Newton's steps squares it. */
#define LC_NEAR_MINIMUM 1e-8
/* The fall may be this share of the probes' curvature. Newton's step is then a
 * tenth of a probe, so that the curvature is known all along it. */
#define LC_WITHIN_PROBES 5e-3

/* Numbers of variables. */

/* Each can be given a search of its own. */
#define LC_FEW_VARIABLES 10
/* Work of order n^3, or a few calls for each, costs little. */
#define LC_SMALL_PROBLEM 120
/* Dense projections can be repeated freely. */
#define LC_MODEST_PROBLEM 300
/* One dense factorisation takes seconds at most. */
#define LC_MEDIUM_PROBLEM 1000

/* Limits on loops and on memory. */

/* A projection's steps in a row that may gain nothing. */
#define LC_IDLE_STEPS 3
/* Tries in a row that may fail to lower f. More may if their gains can be too
 * small for f to show. */
#define LC_PATIENCE 4
#define LC_LONG_PATIENCE 24
/* Tries of something that works soon or never. */
#define LC_FEW_TRIES 4
/* Rounds of an adjustment that usually settles in two. */
#define LC_MOST_ROUNDS 8
/* Passes of an iteration that gains a digit or more in each. */
#define LC_MOST_PASSES 12
/* Times that a search may begin again. */
#define LC_MOST_RESTARTS 12
/* A safeguard on a loop that has its own stopping test. */
#define LC_MOST_TRIALS 80
/* The same for a pivoting method, for each constraint. */
#define LC_PIVOTS_PER_ROW 20
/* Random draws that estimate a mean. */
#define LC_SAMPLE_SIZE 20
/* The gradients that it takes to find a better metric. */
#define LC_METRIC_PRICE 50
/* The gradients that one measurement may always spend. */
#define LC_MOST_PROBES 200
/* The numbers that a set of probes may hold. */
#define LC_MOST_STORED 2e7
/* Steps of a cheap loop between looks at the watch. */
#define LC_STEPS_PER_POLL 16
/* A method should have converged after this many steps for each variable, and a
 * few more. */
#define LC_OVERDUE 4
#define LC_OVERDUE_LEAST 80

static inline double lc_overdue(int n) {
  return LC_OVERDUE * (double)n + LC_OVERDUE_LEAST;
}

#endif
