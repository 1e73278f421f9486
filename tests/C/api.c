/* Calls every function of ritz.h. The oracle is the ring A = DIAGONAL I + (e^{i twist} S + its adjoint), where S shifts
 * a vector by one place: its eigenvectors are the Fourier modes. The argument is the instruction set to expect. */
#define _POSIX_C_SOURCE 200809L
#include <complex.h>
#include <math.h>
#include <pthread.h>
#include <ritz.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { N = 96, ENTRIES = 3 * N };
static const double DIAGONAL = 2.5, TWIST = 0.3, PI = 3.14159265358979323846;
static int failures;

#define CHECK(claim) ((claim) ? (void)0 : (void)(failures++, printf("line %d: %s (%s)\n", __LINE__, #claim, ritz_last_error())))
#define OK(call) CHECK((call) == RITZ_OK)
#define FAILS(call, status, cause) CHECK((call) == (status) && strstr(ritz_last_error(), cause))
#define NEAR(actual, expected) CHECK(is_near(actual, expected))

/* Callers that were compiled against the first release rely on these. */
_Static_assert(offsetof(ritz_options, seed) == 64 && offsetof(ritz_options, vector_gradients) == 92, "options");
_Static_assert(sizeof(ritz_result) == 48, "result");
_Static_assert(offsetof(ritz_options, details) == 120 && offsetof(ritz_options, cancellation) == 144, "later options");
_Static_assert(offsetof(ritz_details, gradient_relative_error) == 16, "details");

static int32_t row_starts[N + 1], columns[ENTRIES];
static double real_values[ENTRIES], first[N] = {1}, second[N] = {0, 1};
static double complex complex_values[ENTRIES];
static ritz_operator *ring, *twisted;
static ritz_function *logarithm, *evolution;

static int is_near(double complex actual, double complex expected) { return cabs(actual - expected) <= 1e-9 * cabs(expected); }

static double complex log_of(double x) { return log(x); }
static double complex inverse_of(double x) { return 1 / x; }
static double complex evolution_of(double x) { return cexp(-0.5 * I * x); }
static double complex evolution_slope(double x) { return -0.5 * I * evolution_of(x); }

/* Entry (i, i + offset) of f(A). */
static double complex exact(double complex (*f)(double), double twist, int offset)
{
    double complex sum = 0;
    for (int k = 0; k < N; k++)
        sum += f(DIAGONAL + 2 * cos(2 * PI * k / N + twist)) * cexp(-2 * PI * I * k * offset / N);
    return sum / N;
}

static void set_up(void)
{
    for (int k = 0; k < ENTRIES; k++) {
        int row = k / 3, offset = k % 3 - 1;
        row_starts[row + 1] = k + 1;
        columns[k] = (row + offset + N) % N;
        real_values[k] = offset ? 1 : DIAGONAL;
        complex_values[k] = offset ? cexp(I * TWIST * offset) : DIAGONAL;
    }
    OK(ritz_operator_from_csr(N, row_starts, columns, RITZ_REAL, real_values, &ring));
    OK(ritz_operator_from_csr(N, row_starts, columns, RITZ_COMPLEX, (double *)complex_values, &twisted));
    OK(ritz_function_create(RITZ_LOG, 0, &logarithm));
    OK(ritz_function_create(RITZ_EXPI, 0.5, &evolution));
}

static double square(void *scale, double x) { return *(double *)scale * x * x; }
static double twice(void *scale, double x) { return *(double *)scale * 2 * x; }

static void each_function_has_its_value(void)
{
    double ones[N], x = DIAGONAL + 2, t = 0.7, scale = 3;
    double complex expected[] = {log(x), 1 / x, sqrt(x), 1 / sqrt(x), pow(x, t), exp(t * x), cexp(-I * t * x), cos(t * x), sin(t * x), 3 * x * x};
    for (int i = 0; i < N; i++)
        ones[i] = 1;
    for (int kind = RITZ_LOG; kind <= RITZ_SIN + 1; kind++) {
        ritz_function *f;
        ritz_result r;
        OK(kind <= RITZ_SIN ? ritz_function_create(kind, t, &f) : ritz_function_custom(square, twice, &scale, &f));
        OK(ritz_form(ring, f, RITZ_REAL, ones, NULL, NULL, &r, NULL));
        NEAR(r.value + I * r.imaginary_value, N * expected[kind]);
        NEAR(r.log_value, log(N * cabs(expected[kind])));
        ritz_function_free(f);
    }
}

static void a_form_has_its_gradient(void)
{
    ritz_options options = ritz_default_options();
    options.vector_gradients = 1;
    ritz_result r;
    ritz_sensitivity *s;
    double gradient[ENTRIES], by_u[N], by_v[N], entry[2], along[2], by_shift = 0, error;
    OK(ritz_form(ring, logarithm, RITZ_REAL, first, second, &options, &r, &s));
    NEAR(r.value, exact(log_of, 0, 1));
    OK(ritz_sensitivity_parameters(s, ring, RITZ_REAL, gradient));
    for (int row = 0; row < N; row++)
        by_shift += gradient[3 * row + 1];
    NEAR(by_shift, exact(inverse_of, 0, 1));
    OK(ritz_sensitivity_vectors(s, RITZ_REAL, by_u, by_v));
    NEAR(by_u[1], exact(log_of, 0, 0));
    NEAR(by_v[2], exact(log_of, 0, 2));
    OK(ritz_sensitivity_relative_error(s, &error));
    CHECK(error > 0 && error <= 1e-10);
    OK(ritz_sensitivity_rescale(s, log(2)));
    OK(ritz_sensitivity_entry(s, 0, 1, entry));
    NEAR(entry[0] + I * entry[1], 2 * gradient[2]);
    FAILS(ritz_sensitivity_entry(s, 0, N, entry), RITZ_INVALID_ARGUMENT, "");
    ritz_sensitivity_free(s);
    FAILS(ritz_sensitivity_entry(s, 0, 1, entry), RITZ_INVALID_ARGUMENT, "freed");

    /* Scaling A by 1 + t adds log(1 + t) to the diagonal of log A. */
    OK(ritz_form(twisted, logarithm, RITZ_REAL, first, NULL, NULL, &r, &s));
    OK(ritz_sensitivity_along(s, twisted, along));
    NEAR(along[0] + I * along[1], 1);
    ritz_sensitivity_free(s);
}

static void complex_results_are_pairs(void)
{
    double complex v[N] = {0, 1}, gradient[ENTRIES], diagonal[N];
    double errors[N];
    ritz_result r;
    ritz_options options = ritz_default_options();
    options.probes = N;
    options.tolerance = 1e-10;
    OK(ritz_apply(twisted, evolution, RITZ_COMPLEX, (double *)v, (double *)v, NULL, &r));
    NEAR(v[0], exact(evolution_of, TWIST, 1));
    CHECK(isnan(r.value) && r.error < 1e-9 && r.steps > 0);
    FAILS(ritz_apply(ring, evolution, RITZ_REAL, first, errors, NULL, &r), RITZ_INVALID_ARGUMENT, "complex");
    OK(ritz_trace(ring, evolution, &options, &r, (double *)gradient, NULL));
    NEAR(r.value + I * r.imaginary_value, N * exact(evolution_of, 0, 0));
    NEAR(gradient[ENTRIES - 1], exact(evolution_slope, 0, 1));
    OK(ritz_diagonal(twisted, evolution, &options, &r, (double *)diagonal, errors));
    NEAR(diagonal[N - 1], exact(evolution_of, TWIST, 0));
    CHECK(errors[N - 1] < 1e-8 && r.probes == N);
}

/* The context counts down to a failure. */
static int multiply(void *calls_left, const double *x, double *y)
{
    for (int i = 0; i < N; i++)
        y[i] = x[(i + N - 1) % N] + (DIAGONAL - 1) * x[i] + x[(i + 1) % N];
    return --*(int *)calls_left < 0 ? 42 : 0;
}

static int contract(void *context, const double *left, const double *right, double *gradient)
{
    (void)context;
    for (int i = 0; i < N; i++)
        gradient[0] += left[i] * right[i];
    return 0;
}

static int cancel(void *reports, int32_t steps, int32_t probes, double relative_error)
{
    *(int *)reports += steps > 0 && probes == 0 && relative_error > 0;
    return 1;
}

static int multiply_block(void *widest, int32_t columns, const double *x, double *y)
{
    if (columns > *(int *)widest)
        *(int *)widest = columns;
    for (int k = 0, all = N * columns; k < all; k++)
        y[k] = x[(k + all - columns) % all] + DIAGONAL * x[k] + x[(k + columns) % all];
    return 0;
}

static int contract_block(void *context, int32_t columns, const double *left, const double *right, double *gradient)
{
    (void)context;
    for (int k = 0; k < N * columns; k++)
        gradient[0] += left[k] * right[k];
    return 0;
}

static int logs(void *code, int32_t count, const double *x, double *y)
{
    for (int k = 0; k < count; k++)
        y[k] = log(x[k]);
    return *(int *)code;
}

static int inverses(void *code, int32_t count, const double *x, double *y)
{
    for (int k = 0; k < count; k++)
        y[k] = 1 / x[k];
    return *(int *)code;
}

static void callbacks_take_blocks(void)
{
    int widest = 0, code = 0;
    double gradient;
    ritz_operator *a;
    ritz_function *f;
    ritz_result r;
    ritz_options options = ritz_default_options();
    options.tolerance = 1e-10;
    OK(ritz_operator_from_block_callbacks(N, RITZ_REAL, multiply_block, NULL, 1, contract_block, &widest, &a));
    OK(ritz_function_custom_vectorized(logs, inverses, &code, &f));
    OK(ritz_trace(a, f, &options, &r, &gradient, NULL));
    NEAR(r.value, N * exact(log_of, 0, 0));
    NEAR(gradient, N * exact(inverse_of, 0, 0));
    CHECK(widest > 1);
    code = 7;
    FAILS(ritz_trace(a, f, &options, &r, NULL, NULL), RITZ_CALLBACK_FAILED, "7");
    ritz_function_free(f);
    ritz_operator_free(a);
}

static void callbacks_are_operators(void)
{
    int calls_left = 1 << 30, reports = 0;
    int32_t parameters;
    double gradient, error;
    ritz_operator *inner, *a;
    ritz_result r;
    ritz_options options = ritz_default_options();
    options.tolerance = 1e-10;
    OK(ritz_operator_from_callbacks(N, RITZ_REAL, multiply, 1, contract, &calls_left, &inner));
    OK(ritz_operator_shifted(inner, 1, &a));
    ritz_operator_free(inner);
    OK(ritz_operator_parameter_count(a, &parameters));
    CHECK(parameters == 1);
    OK(ritz_logdet(a, &options, &r, &gradient, &error));
    NEAR(r.value, N * exact(log_of, 0, 0));
    NEAR(gradient, N * exact(inverse_of, 0, 0));
    calls_left = 5;
    FAILS(ritz_logdet(a, NULL, &r, NULL, NULL), RITZ_CALLBACK_FAILED, "42");
    options.progress = cancel;
    options.progress_context = &reports;
    FAILS(ritz_form(ring, logarithm, RITZ_REAL, first, NULL, &options, &r, NULL), RITZ_CANCELLED, "cancelled");
    CHECK(reports == 1);
    ritz_operator_free(a);
}

/* The estimate from eight probes, which misses the tolerance. */
static double rough(ritz_options options)
{
    ritz_result r;
    options.probes = 8;
    options.probing = RITZ_PROBING_RANDOM;
    CHECK(ritz_logdet(ring, &options, &r, NULL, NULL) > 0 && r.probes == 8);
    CHECK(fabs(r.value - N * creal(exact(log_of, 0, 0))) < 2 * r.error);
    return r.value;
}

#define WITH(...) ((ritz_options){.struct_size = sizeof(ritz_options), __VA_ARGS__})

static void options_take_effect(void)
{
    ritz_result r;
    double usual = rough(ritz_default_options());
    CHECK(rough(WITH(.threads = 1, .deflation = RITZ_DEFLATION_NONE)) == usual);
    CHECK(rough(WITH(.seed = INT64_C(1) << 40)) != usual);
    CHECK(rough(WITH(.distribution = RITZ_DISTRIBUTION_GAUSSIAN)) != usual);
    CHECK(rough(WITH(.precision = RITZ_PRECISION_SINGLE)) != usual);
    CHECK(rough(WITH(.preconditioner = RITZ_PRECONDITIONER_NONE, .deflation = 2)) != usual);
    FAILS(ritz_logdet(ring, &WITH(.max_probes = 32, .probing = RITZ_PROBING_RANDOM), &r, NULL, NULL),
          RITZ_PROBE_LIMIT, "probes");
    FAILS(ritz_form(ring, logarithm, RITZ_REAL, first, NULL, &WITH(.max_steps = 5), &r, NULL), RITZ_STEP_LIMIT, "steps");
    CHECK(ritz_form(ring, logarithm, RITZ_REAL, first, NULL, &WITH(.steps = 30), &r, NULL) == RITZ_OK && r.steps == 30);
    FAILS(ritz_logdet(ring, &WITH(.memory_budget = 100), &r, NULL, NULL), RITZ_OUT_OF_MEMORY, "budget");
    FAILS(ritz_logdet(ring, &WITH(.reorthogonalization = RITZ_REORTHOGONALIZATION_FULL, .basis = RITZ_BASIS_REPLAY), &r, NULL, NULL), RITZ_INVALID_ARGUMENT, "replayed");
    FAILS(ritz_logdet(ring, &WITH(.basis = 9), &r, NULL, NULL), RITZ_INVALID_ARGUMENT, "basis");
    FAILS(ritz_logdet(ring, &(ritz_options){0}, &r, NULL, NULL), RITZ_INVALID_ARGUMENT, "struct_size");

    struct { ritz_options known; int64_t added; } later = {{.struct_size = sizeof later}, 0};
    OK(ritz_logdet(ring, &later.known, &r, NULL, NULL));
    later.added = 1;
    FAILS(ritz_logdet(ring, &later.known, &r, NULL, NULL), RITZ_INVALID_ARGUMENT, "this release");
}

static void details_describe_the_answer(void)
{
    ritz_result r;
    ritz_sensitivity *s;
    double gradient[ENTRIES];
    struct { ritz_details known; int64_t added; } later = {{.struct_size = sizeof later}, 7};
    ritz_details *details = &later.known;
    OK(ritz_form(ring, logarithm, RITZ_REAL, first, NULL, &WITH(.details = details, .steps = 60), &r, &s));
    CHECK(details->bounded && details->solver == RITZ_SOLVER_LANCZOS && later.added == 0);
    CHECK(details->gradient_relative_error > 0 && details->gradient_relative_error <= 1e-10);
    ritz_sensitivity_free(s);
    OK(ritz_logdet(ring, &WITH(.details = details, .solver = RITZ_SOLVER_DIRECT), &r, gradient, NULL));
    NEAR(r.value, N * exact(log_of, 0, 0));
    CHECK(details->solver == RITZ_SOLVER_DIRECT && details->gradient_relative_error < 1e-10);
    OK(ritz_logdet(ring, &WITH(.details = details, .probes = N), &r, NULL, NULL));
    CHECK(details->bounded && details->solver == RITZ_SOLVER_LANCZOS && isnan(details->gradient_relative_error));

    /* A program built for the first release has nothing after vector_gradients. */
    ritz_options old = {.struct_size = 96, .solver = 9};
    OK(ritz_logdet(ring, &old, &r, NULL, NULL));
    details->struct_size = 0;
    FAILS(ritz_logdet(ring, &WITH(.details = details), &r, NULL, NULL), RITZ_INVALID_ARGUMENT, "struct_size");
}

static void limits_and_an_absolute_tolerance_take_effect(void)
{
    ritz_result r, rough;
    ritz_options options = WITH(.solver = RITZ_SOLVER_LANCZOS);
    OK(ritz_form(ring, logarithm, RITZ_REAL, first, NULL, &options, &r, NULL));
    options.absolute_tolerance = 1e-3;
    OK(ritz_form(ring, logarithm, RITZ_REAL, first, NULL, &options, &rough, NULL));
    CHECK(rough.steps < r.steps && fabs(rough.value - r.value) <= 1e-3);
    options.spectrum_lowest = DIAGONAL;
    options.spectrum_highest = INFINITY;
    FAILS(ritz_form(ring, logarithm, RITZ_REAL, first, NULL, &options, &r, NULL), RITZ_INVALID_ARGUMENT, "spectrum");
}

static void a_pattern_takes_new_values(void)
{
    double values[ENTRIES] = {5};
    ritz_operator *a;
    ritz_result r;
    OK(ritz_operator_with_values(ring, RITZ_COMPLEX, (double *)complex_values, &a));
    OK(ritz_form(a, logarithm, RITZ_REAL, first, second, NULL, &r, NULL));
    NEAR(r.value + I * r.imaginary_value, exact(log_of, TWIST, 1));
    ritz_operator_free(a);
    FAILS(ritz_operator_with_values(ring, RITZ_REAL, values, &a), RITZ_NOT_HERMITIAN, "entry");
}

static void a_factor_answers_many_questions(void)
{
    static double complex block[2 * N] = {1, 0, 0, 1}, solved[2 * N];
    static double variances[N], draws[N];
    ritz_factor *factor, *real;
    ritz_function *inverse;
    ritz_result result;
    ritz_explanation plan;
    double value, entry;
    OK(ritz_function_parse("inv", &inverse));
    OK(ritz_apply_block(twisted, inverse, RITZ_COMPLEX, 2, (double *)block, (double *)solved, NULL, &result));
    OK(ritz_cholesky(twisted, NULL, NULL, &factor));
    OK(ritz_factor_logdet(factor, &value, NULL, NULL));
    NEAR(value, N * exact(log_of, TWIST, 0));
    OK(ritz_factor_solve(factor, RITZ_SOLVE_WHOLE, RITZ_COMPLEX, 2, (double *)block));
    NEAR(block[3], exact(inverse_of, TWIST, 0));
    NEAR(block[1], solved[1]);
    FAILS(ritz_factor_sample(factor, 1, RITZ_REAL, 1, draws), RITZ_INVALID_ARGUMENT, "complex");

    OK(ritz_factor_with_values(factor, RITZ_REAL, ENTRIES, real_values, NULL, &real));
    OK(ritz_factor_variances(real, NULL, variances, NULL));
    NEAR(variances[7], exact(inverse_of, 0, 0));
    OK(ritz_factor_inverse(real, 1, (int32_t[]){0}, (int32_t[]){3}, RITZ_REAL, &entry, NULL));
    NEAR(entry, exact(inverse_of, 0, 3));
    OK(ritz_factor_sample(real, 1, RITZ_REAL, 1, draws));
    CHECK(draws[0] != 0);
    OK(ritz_explain(ring, RITZ_QUESTION_LOGDET, NULL, 1, NULL, &plan));
    CHECK(plan.solver == RITZ_SOLVER_DIRECT && strstr(plan.text, "sparse-cholesky"));
    ritz_factor_free(factor);
    ritz_factor_free(real);
    ritz_function_free(inverse);
    FAILS(ritz_factor_logdet(real, &value, NULL, NULL), RITZ_INVALID_ARGUMENT, "freed");
}

static void a_null_space_is_left_out(void)
{
    const ritz_vectors ones = {1, RITZ_REAL, (int32_t[]){0, 3}, (int32_t[]){0, 1, 2}, (double[]){1, 1, 1}};
    ritz_operator *path;
    ritz_basis *given, *found;
    ritz_result result;
    double diagonal[3], gradient[7];
    OK(ritz_operator_from_csr(3, (int32_t[]){0, 2, 5, 7}, (int32_t[]){0, 1, 0, 1, 2, 1, 2}, RITZ_REAL,
                              (double[]){1, -1, -1, 2, -1, -1, 1}, &path));
    OK(ritz_null_space(3, &ones, &given));
    OK(ritz_null_space_of_laplacian(path, NULL, &found));
    OK(ritz_pseudo_inverse_diagonal(path, given, NULL, &result, diagonal, NULL));
    NEAR(diagonal[1], 2.0 / 9);
    OK(ritz_pseudo_logdet(path, found, NULL, &result, gradient, NULL));
    NEAR(result.value, log(3));
    NEAR(gradient[1], -1.0 / 9);
    ritz_basis_free(given);
    ritz_basis_free(found);
    ritz_operator_free(path);
}

static double pseudo_logdet(ritz_operator *laplacian, const double *null_vector)
{
    ritz_operator *grounded;
    ritz_result r;
    OK(ritz_graph_grounded(laplacian, null_vector, &grounded));
    OK(ritz_logdet(grounded, NULL, &r, NULL, NULL));
    ritz_operator_free(grounded);
    ritz_operator_free(laplacian);
    return r.value;
}

/* A ring has N spanning trees, and the pseudo-determinant is N times their number. Every degree is 2. */
static void a_graph_has_its_laplacians(void)
{
    int32_t starts[N + 1], neighbours[ENTRIES];
    double roots[N];
    ritz_operator *a;
    for (int i = 0; i < N; i++)
        roots[i] = sqrt(2);
    OK(ritz_graph_laplacian(ring, &a));
    OK(ritz_operator_pattern(a, starts, neighbours));
    CHECK(starts[N] == ENTRIES && neighbours[0] == 0 && neighbours[2] == N - 1);
    NEAR(pseudo_logdet(a, NULL), 2 * log(N));
    OK(ritz_graph_normalized_laplacian(ring, &a));
    NEAR(pseudo_logdet(a, roots), 2 * log(N) - (N - 1) * log(2));
    FAILS(ritz_graph_grounded(ring, NULL, &a), RITZ_INVALID_ARGUMENT, "not a Laplacian");
    FAILS(ritz_graph_grounded(ring, first, &a), RITZ_INVALID_ARGUMENT, "null vector");
}

static void colouring_and_a_gradient_tolerance_take_effect(void)
{
    double gradient[ENTRIES];
    ritz_result random, coloured;
    ritz_details details = {.struct_size = sizeof details};
    ritz_options options = WITH(.probes = 32, .tolerance = 0.5, .probing = RITZ_PROBING_RANDOM, .details = &details);
    OK(ritz_logdet(ring, &options, &random, gradient, NULL));
    CHECK(!details.bounded && details.gradient_relative_error > 0.05);
    options.gradient_tolerance = 0.01;
    FAILS(ritz_logdet(ring, &options, &random, gradient, NULL), RITZ_PROBE_LIMIT, "probes");
    options.probing = RITZ_PROBING_COLORING;
    OK(ritz_logdet(ring, &options, &coloured, NULL, NULL));
    CHECK(coloured.error < random.error / 2);
}

static double cancelling(void *cancellation, double x)
{
    ritz_cancellation_cancel(cancellation);
    return x;
}

static void a_cancellation_stops_a_running_call(void)
{
    ritz_cancellation *cancellation;
    ritz_function *f;
    ritz_result r;
    OK(ritz_cancellation_create(&cancellation));
    OK(ritz_function_custom(cancelling, cancelling, cancellation, &f));
    OK(ritz_logdet(ring, &WITH(.cancellation = cancellation), &r, NULL, NULL));
    FAILS(ritz_trace(ring, f, &WITH(.cancellation = cancellation, .probes = 64), &r, NULL, NULL), RITZ_CANCELLED, "");
    ritz_function_free(f);
    ritz_cancellation_free(cancellation);
    FAILS(ritz_cancellation_cancel(cancellation), RITZ_INVALID_ARGUMENT, "freed");
}

static void functions_have_names(void)
{
    ritz_function *f;
    ritz_result r;
    OK(ritz_function_parse("inv", &f));
    OK(ritz_form(ring, f, RITZ_REAL, first, NULL, NULL, &r, NULL));
    NEAR(r.value, exact(inverse_of, 0, 0));
    ritz_function_free(f);
    FAILS(ritz_function_parse("tan", &f), RITZ_INVALID_ARGUMENT, "not a function");
    FAILS(ritz_function_parse(NULL, &f), RITZ_INVALID_ARGUMENT, "text");
}

static double complex resolvent_of(double x) { return 1 / (3 + 0.5 * I - x); }

static void a_family_shares_a_run(void)
{
    ritz_family *range, *list;
    ritz_function *sum;
    ritz_sensitivity *gradients[3];
    ritz_member members[3];
    ritz_result r;
    int32_t count;
    double complex start[N] = {1}, vectors[3 * N], entry;
    const double weights[] = {2, 0};
    OK(ritz_family_parse("resolvent:1..3/3:0.5", &range));
    OK(ritz_family_count(range, &count));
    CHECK(count == 3 && sizeof(ritz_member) == 72);
    OK(ritz_family_form(ring, range, RITZ_REAL, first, second, NULL, members, NULL));
    NEAR(members[2].result.value + I * members[2].result.imaginary_value, exact(resolvent_of, 0, 1));
    CHECK(members[2].bounded && members[2].status == RITZ_OK && members[2].solver == RITZ_SOLVER_LANCZOS);
    OK(ritz_family_apply(ring, range, RITZ_COMPLEX, (double *)start, (double *)vectors, NULL, members));
    NEAR(vectors[2 * N + 1], exact(resolvent_of, 0, 1));

    /* Every row of the ring is alike. */
    OK(ritz_family_trace(ring, range, NULL, NULL, members));
    NEAR(members[2].result.value + members[2].result.imaginary_value * I, N * exact(resolvent_of, 0, 0));
    OK(ritz_family_diagonal(ring, range, NULL, members, (double *)vectors, NULL));
    NEAR(vectors[2 * N + 1], exact(resolvent_of, 0, 0));
    double averages[2];
    OK(ritz_thermal(ring, 1, (double[]){1}, 1, (const ritz_operator *[]){ring}, NULL, members, averages, NULL));
    NEAR(averages[1], averages[0]);
    CHECK(ritz_family_entries(ring, range, NULL, NULL, members, (double *)vectors, NULL) < 0);

    OK(ritz_family_create(2, (const ritz_function *[]){logarithm, evolution}, &list));
    OK(ritz_family_form(ring, list, RITZ_REAL, first, NULL, NULL, members, gradients));
    OK(ritz_sensitivity_along(gradients[0], ring, (double *)&entry));
    NEAR(entry, 1);
    OK(ritz_family_sum(list, RITZ_REAL, weights, 1, &sum));
    OK(ritz_form(ring, sum, RITZ_REAL, first, NULL, NULL, &r, NULL));
    NEAR(r.value, 2 * exact(log_of, 0, 0));
    FAILS(ritz_family_form(ring, range, RITZ_REAL, first, NULL, NULL, NULL, NULL), RITZ_INVALID_ARGUMENT, "members");
    ritz_sensitivity_free(gradients[0]);
    ritz_sensitivity_free(gradients[1]);
    ritz_function_free(sum);
    ritz_family_free(range);
    ritz_family_free(list);
    FAILS(ritz_family_parse("exp:1..2", &range), RITZ_INVALID_ARGUMENT, "not a range");
    FAILS(ritz_family_create(0, NULL, &list), RITZ_INVALID_ARGUMENT, "count");
}

static void a_forked_child_is_refused(void)
{
    ritz_result r;
    int status = -1;
    pid_t child = fork();
    if (child == 0)
        _exit(!(ritz_logdet(ring, NULL, &r, NULL, NULL) == RITZ_UNAVAILABLE && strstr(ritz_last_error(), "fork")));
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    OK(ritz_logdet(ring, NULL, &r, NULL, NULL));
}

static void bad_input_is_refused(void)
{
    ritz_operator *a = ring;
    ritz_function *f;
    ritz_result r;
    int32_t starts[] = {0, 1, 2}, from_one[] = {1, 2, 3}, swap[] = {1, 0}, outside[] = {1, 2};
    double unequal[] = {1, 2}, not_a_number[N] = {NAN}, huge[N];
    FAILS(ritz_operator_from_csr(2, starts, swap, RITZ_REAL, unequal, &a), RITZ_NOT_HERMITIAN, "entry");
    CHECK(a == NULL);
    FAILS(ritz_operator_from_csr(2, from_one, swap, RITZ_REAL, unequal, &a), RITZ_INVALID_ARGUMENT, "begin at 0");
    FAILS(ritz_operator_from_csr(2, starts, outside, RITZ_REAL, unequal, &a), RITZ_INVALID_ARGUMENT, "olumn");
    FAILS(ritz_operator_from_csr(2, starts, swap, RITZ_REAL, NULL, &a), RITZ_INVALID_ARGUMENT, "values is NULL");
    FAILS(ritz_operator_from_csr(-1, starts, swap, RITZ_REAL, unequal, &a), RITZ_INVALID_ARGUMENT, "size");
    FAILS(ritz_operator_from_callbacks(2, RITZ_REAL, NULL, 0, NULL, NULL, &a), RITZ_INVALID_ARGUMENT, "multiply");
    FAILS(ritz_function_create(99, 0, &f), RITZ_INVALID_ARGUMENT, "99");
    FAILS(ritz_logdet(NULL, NULL, &r, NULL, NULL), RITZ_INVALID_ARGUMENT, "operator");
    FAILS(ritz_logdet((ritz_operator *)logarithm, NULL, &r, NULL, NULL), RITZ_INVALID_ARGUMENT, "another type");
    FAILS(ritz_logdet(ring, NULL, NULL, NULL, NULL), RITZ_INVALID_ARGUMENT, "result is NULL");
    FAILS(ritz_form(ring, logarithm, RITZ_REAL, not_a_number, NULL, NULL, &r, NULL), RITZ_INVALID_ARGUMENT, "finite");
    OK(ritz_function_create(RITZ_EXP, 1000, &f));
    FAILS(ritz_apply(ring, f, RITZ_REAL, first, huge, NULL, &r), RITZ_NOT_FINITE, "does not fit");
    OK(ritz_operator_shifted(ring, -1, &a));
    FAILS(ritz_logdet(a, NULL, &r, NULL, NULL), RITZ_DOMAIN, "domain of log");
    ritz_operator_free(a);
    ritz_operator_free(a);
    ritz_function_free(f);
    ritz_function_free(NULL);
}

static void *estimate_then_fail(void *result)
{
    ritz_logdet(twisted, NULL, result, NULL, NULL);
    ritz_logdet(NULL, NULL, result, NULL, NULL);
    return NULL;
}

static void threads_share_an_operator_but_not_a_message(void)
{
    pthread_t threads[4];
    ritz_result results[4] = {0}, alone;
    OK(ritz_logdet(twisted, NULL, &alone, NULL, NULL));
    FAILS(ritz_operator_parameter_count(ring, NULL), RITZ_INVALID_ARGUMENT, "count");
    for (int i = 0; i < 4; i++)
        pthread_create(&threads[i], NULL, estimate_then_fail, &results[i]);
    for (int i = 0; i < 4; i++) {
        pthread_join(threads[i], NULL);
        CHECK(results[i].value == alone.value);
    }
    CHECK(strstr(ritz_last_error(), "count"));
}

/* The cycle A = weight S, which moves each entry up one place. Entry (0, k) of exp(A) is weight^k / k!. */
static ritz_operator *cycle(double complex weight)
{
    int32_t starts[N + 1] = {0}, next[N];
    double reals[N];
    double complex pairs[N];
    for (int i = 0; i < N; i++) {
        starts[i + 1] = i + 1;
        next[i] = (i + 1) % N;
        reals[i] = creal(pairs[i] = weight);
    }
    ritz_operator *a;
    int is_complex = cimag(weight) != 0;
    OK(ritz_operator_general_from_csr(N, starts, next, is_complex, is_complex ? (double *)pairs : reals, &a));
    return a;
}

static int move_up(void *weight, const double *x, double *y)
{
    for (int i = 0; i < N; i++)
        y[i] = *(double *)weight * x[(i + 1) % N];
    return 0;
}

static int move_down(void *weight, const double *x, double *y)
{
    for (int i = 0; i < N; i++)
        y[(i + 1) % N] = *(double *)weight * x[i];
    return 0;
}

static int by_weight(void *weight, const double *left, const double *right, double *gradient)
{
    (void)weight;
    for (int i = 0; i < N; i++)
        gradient[0] += left[i] * right[(i + 1) % N];
    return 0;
}

static void a_general_operator_has_forms_and_a_determinant(void)
{
    double weight = 3, third[N] = {0, 0, 1}, y[N], gradient[N], ones[N];
    double complex pair, wide[N] = {0, 0, 1};
    int32_t starts[N + 1], next[N];
    ritz_operator *a = cycle(weight), *turned = cycle(2 * I), *callbacks, *one_way, *unit, *shifted;
    ritz_function *exponential;
    ritz_sensitivity *s;
    ritz_result r;
    for (int i = 0; i < N; i++)
        ones[i] = 1;
    OK(ritz_function_parse("exp", &exponential));
    OK(ritz_operator_with_values(a, RITZ_REAL, ones, &unit));
    OK(ritz_operator_pattern(unit, starts, next));
    CHECK(starts[N] == N && next[N - 1] == 0);

    OK(ritz_vector_jacobian_product(a, exponential, RITZ_REAL, third, first, NULL, &r, &s));
    NEAR(r.value, 4.5);
    OK(ritz_sensitivity_parameters(s, a, RITZ_REAL, gradient));
    NEAR(gradient[1], 1.5);
    OK(ritz_sensitivity_along(s, unit, (double *)&pair));
    NEAR(pair, 3);
    OK(ritz_sensitivity_vectors(s, RITZ_REAL, y, gradient));
    NEAR(gradient[3], 4.5);
    ritz_sensitivity_free(s);
    OK(ritz_jacobian_vector_product(a, exponential, RITZ_REAL, third, unit, y, NULL, &r));
    NEAR(y[0], 3);
    OK(ritz_jacobian_vector_product(ring, logarithm, RITZ_REAL, first, ring, y, NULL, &r));
    NEAR(y[0], 1);
    OK(ritz_apply(turned, exponential, RITZ_COMPLEX, (double *)wide, (double *)wide, NULL, &r));
    NEAR(wide[1], 2 * I);

    OK(ritz_operator_general_from_callbacks(N, RITZ_REAL, move_up, move_down, 1, by_weight, &weight, &callbacks));
    OK(ritz_operator_shifted(callbacks, 1, &shifted));
    OK(ritz_form(shifted, exponential, RITZ_REAL, first, third, NULL, &r, &s));
    OK(ritz_sensitivity_parameters(s, shifted, RITZ_REAL, gradient));
    NEAR(gradient[0], 3 * exp(1));
    ritz_sensitivity_free(s);
    OK(ritz_logdet(a, NULL, &r, gradient, NULL));
    NEAR(r.value, N * log(3));
    NEAR(gradient[5], 1.0 / 3);

    OK(ritz_operator_general_from_callbacks(N, RITZ_REAL, move_up, NULL, 0, NULL, &weight, &one_way));
    OK(ritz_form(one_way, exponential, RITZ_REAL, first, NULL, NULL, &r, NULL));
    NEAR(r.value, 1);
    FAILS(ritz_form(one_way, exponential, RITZ_REAL, first, NULL, NULL, &r, &s), RITZ_INVALID_ARGUMENT, "transpose");
    FAILS(ritz_trace(a, exponential, NULL, &r, NULL, NULL), RITZ_INVALID_ARGUMENT, "Hermitian");
    FAILS(ritz_jacobian_vector_product(ring, logarithm, RITZ_REAL, first, a, y, NULL, &r),
          RITZ_INVALID_ARGUMENT, "both");
    ritz_operator *all[] = {a, turned, callbacks, one_way, unit, shifted};
    for (int i = 0; i < 6; i++)
        ritz_operator_free(all[i]);
    FAILS(ritz_logdet(a, NULL, &r, NULL, NULL), RITZ_INVALID_ARGUMENT, "freed");
    ritz_function_free(exponential);
}

static double complex exp_of(double x) { return exp(x); }

static void a_network_ranks_its_edges_and_nodes(void)
{
    ritz_operator *directed = cycle(2);
    double values[N], logs[N], errors[N];
    ritz_sensitivity *s;
    ritz_result r;
    OK(ritz_network_analyze(directed, 0.5, RITZ_ALL_NODES, 0, NULL, &r, &s));
    NEAR(r.value, N * exp(1));
    OK(ritz_sensitivity_parameters(s, directed, RITZ_REAL, values));
    NEAR(values[7], 0.5 / N);
    ritz_sensitivity_free(s);
    OK(ritz_network_analyze(ring, 1, 3, 0, NULL, &r, &s));
    NEAR(r.value, exact(exp_of, 0, 0));
    ritz_sensitivity_free(s);
    OK(ritz_network_centralities(directed, RITZ_CENTRALITY_TOTAL, 1, 1, NULL, &r, NULL, logs, errors));
    NEAR(logs[N - 1], 3);
    CHECK(errors[0] > 0 && errors[0] <= r.relative_error && r.relative_error <= 1e-10);
    OK(ritz_network_centralities(ring, RITZ_CENTRALITY_SUBGRAPH, 1, 0, NULL, &r, values, NULL, NULL));
    NEAR(values[N - 1], exact(exp_of, 0, 0));
    FAILS(ritz_network_analyze(directed, 1, N, 0, NULL, &r, &s), RITZ_INVALID_ARGUMENT, "node");
    ritz_operator_free(directed);
}

static int count_update(void *count, int32_t iteration, double loss, const double *coefficients)
{
    CHECK(iteration == (*(int *)count)++ && loss >= 0 && coefficients[0] > 0);
    return 0;
}

static void a_pauli_sum_is_learnt(void)
{
    const char *strings[] = {"X0", "Z0 Y1"};
    double truth[] = {0.3, 0.4}, start[] = {0.35, 0.35}, learnt[2], times[3];
    double complex x[4] = {1}, y[4], initial[12], final[12];
    ritz_evolutions data = {3, (double *)initial, (double *)final, times};
    int32_t size, is_general, reason;
    int updates = 0;
    ritz_learning learning = {.on_update = count_update, .context = &updates};
    ritz_operator *h, *guess;
    ritz_scalar scalar;
    ritz_result r;
    OK(ritz_operator_pauli_sum(2, strings, truth, 0, &h));
    OK(ritz_operator_pauli_sum(2, strings, start, 2, &guess));
    OK(ritz_operator_describe(h, &size, &scalar, &is_general));
    CHECK(size == 4 && scalar == RITZ_COMPLEX && !is_general);
    OK(ritz_operator_multiply(h, scalar, (double *)x, (double *)y, 0));
    CHECK(y[1] == 0.4 * I && y[2] == 0.3);
    OK(ritz_hamiltonian_simulate(h, NULL, &data, NULL, &r));
    OK(ritz_hamiltonian_loss(guess, &data, NULL, &r, learnt));
    CHECK(r.value > 0.01 && learnt[0] > 0 && learnt[1] < 0);
    OK(ritz_hamiltonian_learn(guess, &data, &learning, NULL, &r, learnt, &reason));
    CHECK(reason == RITZ_STOP_CONVERGED && updates > 2);
    NEAR(learnt[1], 0.4);
    FAILS(ritz_hamiltonian_loss(ring, &data, NULL, &r, NULL), RITZ_INVALID_ARGUMENT, "Pauli");
    ritz_operator_free(h);
    ritz_operator_free(guess);
}

static void a_combination_has_derivatives_and_a_density(void)
{
    const ritz_operator *terms[] = {ring, ring};
    double coefficients[] = {3, -1}, points[100], values[100], area = 0;
    double complex derivatives[2];
    ritz_directions along = {2, terms, (double *)derivatives, NULL};
    ritz_operator *twice_ring;
    ritz_result r;
    OK(ritz_operator_linear_combination(2, terms, coefficients, &twice_ring));
    OK(ritz_logdet(twice_ring, &WITH(.directions = &along, .solver = RITZ_SOLVER_DIRECT), &r, NULL, NULL));
    NEAR(r.value, N * (log(2) + exact(log_of, 0, 0)));
    NEAR(derivatives[1], N / 2);
    OK(ritz_density(twice_ring, 100, &WITH(.steps = 20, .probes = 4), &r, points, values, NULL, NULL));
    for (int i = 0; i < 100; i++)
        area += values[i] * (points[1] - points[0]);
    CHECK(fabs(area - 1) < 1e-3 && r.probes == 4);
    ritz_operator_free(twice_ring);
}

static void an_eigenvalue_has_its_level(void)
{
    double vector[N], gradient[ENTRIES], residual, gap;
    int32_t multiplicity;
    ritz_level *level;
    ritz_result r;
    OK(ritz_eigenvalue(ring, RITZ_HIGHEST, NULL, &r, &level));
    NEAR(r.value, DIAGONAL + 2);
    OK(ritz_level_describe(level, &multiplicity, &residual, &gap));
    CHECK(multiplicity == 1 && residual < 1e-12 && gap > 0 && gap <= 2 - 2 * cos(2 * PI / N));
    OK(ritz_level_vector(level, 0, RITZ_REAL, vector));
    NEAR(vector[5], 1 / sqrt(N));
    OK(ritz_level_gradient(level, gradient));
    NEAR(gradient[5], 1.0 / N);
    FAILS(ritz_level_vector(level, 1, RITZ_REAL, vector), RITZ_INVALID_ARGUMENT, "index");
    ritz_level_free(level);
    CHECK(ritz_eigenvalue(twisted, RITZ_LOWEST, &WITH(.max_probes = 1), &r, NULL) == RITZ_PROBE_LIMIT);
}

static void write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static int reload(void *context, const char *text, size_t length) { return ritz_gp_load(text, length, context); }

/* The points are two deviations apart, and the targets are ±1, which is an eigenvector of the kernel matrix. */
static void a_gaussian_process_predicts(void)
{
    const double points[] = {0, 2}, targets[] = {-1, 1}, other = exp(-2), eigenvalue = 1.1 - other;
    ritz_gp_settings settings = {.struct_size = sizeof settings, .kernel = "matern12"};
    settings.iterations = RITZ_GP_NO_UPDATES;
    ritz_gp_result result;
    ritz_gp *gp, *loaded;
    double mean, variance;
    OK(ritz_gp_fit(2, 1, points, targets, NULL, &settings, NULL, &result, &gp));
    NEAR(result.loss, (2 / eigenvalue + log(1.21 - other * other)) / 4 + log(2 * PI) / 2);
    OK(ritz_gp_save(gp, 1, reload, &loaded));
    ritz_gp_free(gp);
    OK(ritz_gp_predict(loaded, 1, 1, points + 1, NULL, NULL, &mean, NULL));
    NEAR(mean, (1 - other) / eigenvalue);
    settings.method = RITZ_GP_VECCHIA, settings.neighbors = 1;
    CHECK(ritz_gp_predict(loaded, 1, 1, points + 1, &settings, NULL, &mean, &variance) == RITZ_APPROXIMATE);
    NEAR(variance, 1 - 1 / 1.1);
    FAILS(ritz_gp_predict(loaded, 1, 2, points, NULL, NULL, &mean, NULL), RITZ_INVALID_ARGUMENT, "features");
    ritz_gp_free(loaded);
    FAILS(ritz_gp_load("{}", 2, &gp), RITZ_INVALID_ARGUMENT, "not a Gaussian-process model");
}

static void a_file_is_read(void)
{
    char path[] = "/tmp/ritz-XXXXXX", ids[8];
    ritz_reading reading = {.struct_size = sizeof reading, .graph = 1, .weight = "km"};
    size_t length = sizeof ids;
    double values[2];
    double complex vector[2];
    ritz_operator *a;
    ritz_scalar scalar;
    ritz_file *file;
    close(mkstemp(path));
    write_file(path, "source,target,km\nab,c,2.5\n");
    OK(ritz_file_read(path, &reading, &file));
    OK(ritz_file_operator(file, &a));
    OK(ritz_operator_values(a, values));
    OK(ritz_file_text(file, RITZ_TEXT_IDS, ids, &length));
    CHECK(values[1] == 2.5 && length == 5 && memcmp(ids, "ab\0c", 5) == 0);
    write_file(path, "id,x\nc,4\n");
    OK(ritz_file_vector(file, path, NULL, (double *)vector, &scalar));
    CHECK(scalar == RITZ_REAL && vector[0] == 0 && vector[1] == 4);
    ritz_file_free(file);
    ritz_operator_free(a);
    unlink(path);
    FAILS(ritz_file_read(path, NULL, &file), RITZ_FILE_ERROR, "ritz-");
}

int main(int argc, char **argv)
{
    signal(SIGPIPE, SIG_DFL);
    CHECK(argc == 2 && ritz_instruction_set() && strcmp(ritz_instruction_set(), argv[1]) == 0);
    set_up();
    each_function_has_its_value();
    a_form_has_its_gradient();
    complex_results_are_pairs();
    callbacks_are_operators();
    callbacks_take_blocks();
    options_take_effect();
    details_describe_the_answer();
    limits_and_an_absolute_tolerance_take_effect();
    a_pattern_takes_new_values();
    a_graph_has_its_laplacians();
    a_factor_answers_many_questions();
    a_null_space_is_left_out();
    colouring_and_a_gradient_tolerance_take_effect();
    a_cancellation_stops_a_running_call();
    functions_have_names();
    a_family_shares_a_run();
    a_general_operator_has_forms_and_a_determinant();
    a_network_ranks_its_edges_and_nodes();
    a_pauli_sum_is_learnt();
    a_combination_has_derivatives_and_a_density();
    a_gaussian_process_predicts();
    an_eigenvalue_has_its_level();
    a_file_is_read();
    a_forked_child_is_refused();
    bad_input_is_refused();
    threads_share_an_operator_but_not_a_message();
    CHECK(signal(SIGPIPE, SIG_DFL) == SIG_DFL);
    printf("libritz %s, %s: %d failures\n", ritz_version(), ritz_instruction_set(), failures);
    return failures != 0;
}
