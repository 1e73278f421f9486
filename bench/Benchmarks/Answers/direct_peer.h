/* The main program of a peer's direct solver, which has a process of its own so that its threads can be set.
 * Usage: PEER FILE STRATEGY [SECONDS]. FILE holds the size, the entry count, and CSR arrays with sorted rows.
 * Each stage repeats for SECONDS. It prints the log determinant, the flops, and the best times of analysis with
 * factorisation, a refactorisation, one solve and a block of solves. Without SECONDS it prints only the flops. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { BLOCK_COLUMNS = 64 };

/* The upper triangle by rows, which is the lower one by columns. */
typedef struct {
    int size, *starts, *columns;
    double *values;
} Triangle;

/* What each peer defines. Any failure ends the process. */
static void start(Triangle *a, const char *strategy);
static void analyse(void);
static void factor(void);
static void solve(double *b, double *x, int columns);
static double log_determinant(void);
static double flops(void);
static void release(void);

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void *read_array(size_t size, size_t count, FILE *file)
{
    void *array = malloc(size * count);
    if (file == NULL || array == NULL || fread(array, size, count, file) != count) {
        exit(1);
    }
    return array;
}

static Triangle read_triangle(const char *path)
{
    FILE *file = fopen(path, "rb");
    int *shape = read_array(sizeof(int), 2, file);
    Triangle a = {.size = shape[0]};
    a.starts = read_array(sizeof(int), a.size + 1, file);
    a.columns = read_array(sizeof(int), shape[1], file);
    a.values = read_array(sizeof(double), shape[1], file);
    fclose(file);
    for (int row = 0, k = 0, kept = 0; row < a.size; a.starts[++row] = kept) {
        for (; k < a.starts[row + 1]; k++) {
            a.columns[kept] = a.columns[k];
            a.values[kept] = a.values[k];
            kept += a.columns[k] >= row;
        }
    }
    return a;
}

/* The best time of a stage, which runs at least once. */
#define BEST(best, seconds, prepare, stage)                                                                            \
    for (double end = now() + (seconds); best == INFINITY || now() < end;) {                                           \
        prepare;                                                                                                       \
        double begun = now();                                                                                          \
        stage;                                                                                                         \
        best = fmin(best, now() - begun);                                                                              \
    }

int main(int count, char **arguments)
{
    if (count != 3 && count != 4) {
        return 2;
    }
    Triangle a = read_triangle(arguments[1]);
    start(&a, arguments[2]);
    if (count == 3) {
        analyse();
        printf("%.9g\n", flops());
        return 0;
    }
    size_t length = (size_t)a.size * BLOCK_COLUMNS;
    double *b = malloc(length * sizeof(double)), *x = malloc(length * sizeof(double)), seconds = atof(arguments[3]);
    for (size_t k = 0; k < length; k++) {
        b[k] = x[k] = 1 + (double)(k % 7);
    }
    double fresh = INFINITY, again = INFINITY, one = INFINITY, block = INFINITY;
    BEST(fresh, seconds, release(), (analyse(), factor()));
    BEST(again, seconds, , factor());
    BEST(one, seconds, , solve(b, x, 1));
    BEST(block, seconds, , solve(b, x, BLOCK_COLUMNS));
    printf("%.17g %.9g %.9g %.9g %.9g %.9g\n", log_determinant(), flops(), fresh, again, one, block);
    return 0;
}
