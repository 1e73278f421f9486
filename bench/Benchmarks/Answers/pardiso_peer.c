/* MKL's PARDISO. Its strategies are amd, and parallel, which is nested dissection on all threads. */
#include "direct_peer.h"

#include <mkl_pardiso.h>

enum { ANALYSE = 11, FACTOR = 22, SOLVE = 33, RELEASE = -1 };

static const MKL_INT positive_definite = 2;
static void *handle[64];
static MKL_INT settings[64];
static Triangle *matrix;
static int is_analysed;

static void run(MKL_INT phase, double *b, double *x, MKL_INT columns)
{
    MKL_INT one = 1, silent = 0, error = 0;
    pardiso(handle, &one, &one, &positive_definite, &phase, &matrix->size, matrix->values, matrix->starts,
            matrix->columns, NULL, &columns, settings, &silent, b, x, &error);
    if (error != 0) {
        exit(1);
    }
}

static void start(Triangle *a, const char *strategy)
{
    matrix = a;
    pardisoinit(handle, &positive_definite, settings);
    settings[1] = strcmp(strategy, "amd") == 0 ? 0 : 3;
    settings[7] = 0;  /* No iterative refinement, which the others do not have either. */
    settings[34] = 1; /* Indices count from 0. */
    settings[55] = 1; /* The diagonal is kept. */
}

static void analyse(void)
{
    run(ANALYSE, NULL, NULL, 1);
    is_analysed = 1;
}

static void factor(void)
{
    run(FACTOR, NULL, NULL, 1);
}

static void solve(double *b, double *x, int columns)
{
    run(SOLVE, b, x, columns);
}

static double log_determinant(void)
{
    double *pivots = malloc(2 * sizeof(double) * matrix->size), sum = 0;
    MKL_INT one = 1, error = 0;
    pardiso_getdiag(handle, pivots, pivots + matrix->size, &one, &error);
    for (int j = 0; j < matrix->size; j++) {
        sum += log(pivots[j]);
    }
    free(pivots);
    return error == 0 ? sum : NAN;
}

/* Counting them would slow the analysis. */
static double flops(void)
{
    return 0;
}

static void release(void)
{
    if (is_analysed) {
        run(RELEASE, NULL, NULL, 1);
    }
}
