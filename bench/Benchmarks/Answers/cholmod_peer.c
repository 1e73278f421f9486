/* CHOLMOD. Its strategies are amd, metis and simplicial. */
#include "direct_peer.h"

#include <cholmod.h>

static cholmod_common common;
static cholmod_sparse matrix;
static cholmod_factor *kept;

static void start(Triangle *a, const char *strategy)
{
    cholmod_start(&common);
    common.nmethods = 1;
    common.method[0].ordering = strcmp(strategy, "metis") == 0 ? CHOLMOD_METIS : CHOLMOD_AMD;
    if (strcmp(strategy, "simplicial") == 0) {
        common.supernodal = CHOLMOD_SIMPLICIAL;
    }
    matrix = (cholmod_sparse){.nrow = a->size, .ncol = a->size, .nzmax = a->starts[a->size], .p = a->starts,
                              .i = a->columns, .x = a->values, .stype = -1, .itype = CHOLMOD_INT,
                              .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE, .sorted = 1, .packed = 1};
}

static void require(int succeeded)
{
    if (!succeeded || common.status != CHOLMOD_OK) {
        exit(1);
    }
}

static void analyse(void)
{
    require((kept = cholmod_analyze(&matrix, &common)) != NULL);
}

static void factor(void)
{
    require(cholmod_factorize(&matrix, kept, &common));
}

/* The result and the workspace are kept between calls, as in a loop of solves. */
static void solve(double *b, double *x, int columns)
{
    static cholmod_dense *result, *first_workspace, *second_workspace;
    cholmod_dense given = {.nrow = matrix.nrow, .ncol = columns, .nzmax = matrix.nrow * columns, .d = matrix.nrow,
                           .x = b, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE};
    require(cholmod_solve2(CHOLMOD_A, kept, &given, NULL, &result, NULL, &first_workspace, &second_workspace, &common));
    (void)x;
}

static double log_determinant(void)
{
    const double *x = kept->x;
    const int *first = kept->super, *rows = kept->pi, *panels = kept->px, *starts = kept->p;
    double sum = 0;
    for (size_t s = 0; kept->is_super && s < kept->nsuper; s++) {
        for (long j = 0; j < first[s + 1] - first[s]; j++) {
            sum += log(x[panels[s] + j * (rows[s + 1] - rows[s] + 1)]);
        }
    }
    for (size_t j = 0; !kept->is_super && j < kept->n; j++) {
        sum += log(x[starts[j]]);
    }
    return kept->is_ll ? 2 * sum : sum;
}

/* The sum of the squares of the columns' lengths. */
static double flops(void)
{
    return common.fl;
}

static void release(void)
{
    cholmod_free_factor(&kept, &common);
}
