/* Ritz: functions of large Hermitian matrices, and their gradients. MIT licence.
 *
 * Status.     A call returns a ritz_status. Below zero it failed: ritz_last_error() says why, handles that it was
 *             to create are NULL, and its other outputs are unspecified. Above zero it missed its tolerance: the
 *             outputs are written, with an error estimate that holds.
 * Ownership.  Ritz copies what it keeps, so your arrays are yours again when a call returns. The exceptions are
 *             callbacks and their contexts, which must outlive every use of their handle and of handles made from
 *             it. Free each handle with its own function, in any order. Freeing NULL does nothing, and a handle
 *             that has been freed is refused. Strings belong to Ritz.
 * Threads.    Any thread may call any function, and operators and functions may be shared between calls that run at
 *             the same time. A sensitivity serves one call at a time. A result has the same bits at any thread
 *             count. If a process has called Ritz, calls in a child of its fork() return RITZ_UNAVAILABLE.
 * Callbacks.  They must return: no longjmp, and no C++ exception. They may call Ritz.
 * Vectors.    A vector has as many entries as its operator has rows. A complex entry is two doubles, the real and
 *             the imaginary part, like double _Complex and std::complex<double>. Indices count from 0.
 */
#ifndef RITZ_H
#define RITZ_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ritz_status {
    RITZ_OK = 0,                /* Done; an estimate has converged. */
    RITZ_ROUNDING_LIMIT = 1,    /* The problem is ill-conditioned, or the answer is nearly zero. */
    RITZ_PROBE_LIMIT = 2,       /* More probes were needed. */
    RITZ_STEP_LIMIT = 3,        /* More steps were needed. */
    RITZ_APPROXIMATE = 4,       /* The result is that of Vecchia's approximation, for which no tolerance holds. */
    RITZ_INVALID_ARGUMENT = -1,
    RITZ_NOT_HERMITIAN = -2,
    RITZ_DOMAIN = -3,           /* The spectrum leaves f's domain: the log of an indefinite matrix, say. */
    RITZ_NOT_FINITE = -4,       /* A product held a NaN, or a vector or gradient does not fit a double. */
    RITZ_OUT_OF_MEMORY = -5,
    RITZ_CALLBACK_FAILED = -6,
    RITZ_CANCELLED = -7,
    RITZ_UNAVAILABLE = -8,      /* The processor is too old, a file is missing, or the process is a forked child. */
    RITZ_INTERNAL_ERROR = -9,
    RITZ_FILE_ERROR = -10       /* A file could not be opened or read. A malformed one is an invalid argument. */
} ritz_status;

typedef enum ritz_scalar { RITZ_REAL = 0, RITZ_COMPLEX = 1 } ritz_scalar;

/* ---- The library ---- */

/* Why this thread's latest status other than RITZ_OK came about, in UTF-8. It lasts until the next such status. */
const char *ritz_last_error(void);

/* Such as "1.0.0". */
const char *ritz_version(void);

/* The kernels in use: "avx512", "avx2", "neon" or "scalar". NULL where calls would return RITZ_UNAVAILABLE. */
const char *ritz_instruction_set(void);

/* ---- Operators: a Hermitian matrix A that may depend on real parameters ---- */

typedef struct ritz_operator ritz_operator;

/* Copies CSR arrays that hold both triangles. row_starts has size + 1 elements. The parameters are the stored
 * entries in order (if complex, both parts of each). Their gradient G is the Hermitian one: moving an entry and its
 * mirror together has twice the effect that it shows. */
ritz_status ritz_operator_from_csr(int32_t size, const int32_t *row_starts, const int32_t *columns, ritz_scalar scalar,
                                   const double *values, ritz_operator **out);

/* A matrix with other values at the stored entries of a, in their order. a must be a stored matrix, and
 * does not change. The two share all that Ritz works out from the pattern, so a loop pays for that only once. */
ritz_status ritz_operator_with_values(const ritz_operator *a, ritz_scalar scalar, const double *values,
                                      ritz_operator **out);

/* Writes where a stored matrix has its entries. A real one has as many entries as it has parameters. */
ritz_status ritz_operator_pattern(const ritz_operator *a, int32_t *row_starts, int32_t *columns);

/* Writes the entries of a stored matrix, which are as many doubles as it has parameters. */
ritz_status ritz_operator_values(const ritz_operator *a, double *values);

/* Sets y = A x, with the same bits for the same input. Return 0, or else the call ends with RITZ_CALLBACK_FAILED. */
typedef int (*ritz_product)(void *context, const double *x, double *y);

/* Adds Re left* (dA/dθ_p) right to gradient[p], for each parameter p. Returns as a product does. */
typedef int (*ritz_contraction)(void *context, const double *left, const double *right, double *gradient);

/* The callbacks get one vector of the given scalar at a time, on the thread that called Ritz. Without parameters,
 * contract is NULL. */
ritz_status ritz_operator_from_callbacks(int32_t size, ritz_scalar scalar, ritz_product multiply,
                                         int32_t parameter_count, ritz_contraction contract, void *context,
                                         ritz_operator **out);

/* The same two for many vectors at once. A block is row-major: row i holds entry i of each of its columns. The
 * contraction adds the sum over the columns. */
typedef int (*ritz_block_product)(void *context, int32_t columns, const double *x, double *y);
typedef int (*ritz_block_contraction)(void *context, int32_t columns, const double *left, const double *right,
                                      double *gradient);

/* A batch of probes is then one call. diagonal is real, or NULL; a log determinant is scaled by it. */
ritz_status ritz_operator_from_block_callbacks(int32_t size, ritz_scalar scalar, ritz_block_product multiply,
                                               const double *diagonal, int32_t parameter_count,
                                               ritz_block_contraction contract, void *context, ritz_operator **out);

/* A + shift I, with the same parameters. */
ritz_status ritz_operator_shifted(const ritz_operator *a, double shift, ritz_operator **out);

/* Σ coefficients[p] terms[p], whose parameters are the coefficients. It shares the terms, so a new one for each set of
 * coefficients costs little. */
ritz_status ritz_operator_linear_combination(int32_t count, const ritz_operator *const *terms,
                                             const double *coefficients, ritz_operator **out);

/* Σ coefficients[p] operators[p] on spins, whose parameters are the coefficients. A string is such as "X0 Y3", or "I".
 * Site 0 is the most significant bit of a row. If sites is 0, they run up to the highest that a string names. */
ritz_status ritz_operator_pauli_sum(int32_t count, const char *const *operators, const double *coefficients,
                                    int32_t sites, ritz_operator **out);

ritz_status ritz_operator_describe(const ritz_operator *a, int32_t *size, ritz_scalar *scalar, int32_t *is_general);

/* Sets y = A x. Both must be complex if A is. If threads is 0, it uses every performance core. */
ritz_status ritz_operator_multiply(const ritz_operator *a, ritz_scalar scalar, const double *x, double *y,
                                   int32_t threads);

ritz_status ritz_operator_parameter_count(const ritz_operator *a, int32_t *count);

void ritz_operator_free(ritz_operator *a);

/* ---- General operators: square matrices that need not be Hermitian ----
 *
 * Any call takes one, except ritz_trace, ritz_diagonal and ritz_graph_*. f must be a power, the logarithm, exp, expi,
 * cos or sin. Errors are estimates. Each stored entry moves on its own, so a gradient is not symmetrised. */

ritz_status ritz_operator_general_from_csr(int32_t size, const int32_t *row_starts, const int32_t *columns,
                                           ritz_scalar scalar, const double *values, ritz_operator **out);

/* multiply_adjoint sets y = A* x, with the conjugate transpose. It may be NULL, but the gradient of a form and a
 * determinant need it. */
ritz_status ritz_operator_general_from_callbacks(int32_t size, ritz_scalar scalar, ritz_product multiply,
                                                 ritz_product multiply_adjoint, int32_t parameter_count,
                                                 ritz_contraction contract, void *context, ritz_operator **out);

ritz_status ritz_operator_general_from_block_callbacks(int32_t size, ritz_scalar scalar, ritz_block_product multiply,
                                                       ritz_block_product multiply_adjoint, int32_t parameter_count,
                                                       ritz_block_contraction contract, void *context,
                                                       ritz_operator **out);

/* ---- The matrices of an undirected graph: each call takes a real stored matrix, and makes another ---- */

/* D - A, where D holds the sum of each node's weights. Loops are ignored, and no weight may be negative. */
ritz_status ritz_graph_laplacian(const ritz_operator *adjacency, ritz_operator **out);

/* I - D^(-1/2) A D^(-1/2), with a row of zeros for a node that has no edges. */
ritz_status ritz_graph_normalized_laplacian(const ritz_operator *adjacency, ritz_operator **out);

/* A positive definite matrix whose ritz_logdet is the Laplacian's pseudo log determinant, which leaves out the zero
 * eigenvalue of each connected component. null_vector is NULL for D - A. For a normalised Laplacian, it holds the
 * square roots of the degrees. */
ritz_status ritz_graph_grounded(const ritz_operator *laplacian, const double *null_vector, ritz_operator **out);

/* ---- Functions ---- */

typedef struct ritz_function ritz_function;

typedef enum ritz_function_kind {
    RITZ_LOG = 0,
    RITZ_INVERSE = 1,
    RITZ_SQRT = 2,
    RITZ_INVERSE_SQRT = 3, /* These four ignore the parameter t. */
    RITZ_POW = 4,          /* x^t */
    RITZ_EXP = 5,          /* exp(t x) */
    RITZ_EXPI = 6,         /* exp(-i t x), which is complex */
    RITZ_COS = 7,          /* cos(t x) */
    RITZ_SIN = 8           /* sin(t x) */
} ritz_function_kind;

ritz_status ritz_function_create(ritz_function_kind kind, double t, ritz_function **out);

/* A function by the name that the ritz command gives it, such as "log", "inv", "pow:0.25" or "exp:-2".
 * These are only made this way: "xlogx", "fermi:BETA:MU", "window:LOW:HIGH:WIDTH" to count eigenvalues,
 * "grand:BETA:MU" for the grand potential, and the complex "resolvent:RE:IM" and "exp:RE:IM". */
ritz_status ritz_function_parse(const char *text, ritz_function **out);

/* May run on several threads at once. A NaN marks a point outside the domain. */
typedef double (*ritz_real_function)(void *context, double x);

/* Your own smooth real function. */
ritz_status ritz_function_custom(ritz_real_function value, ritz_real_function derivative, void *context,
                                 ritz_function **out);

/* Sets y[k] = f(x[k]) for count points, perhaps on several threads at once. Returns as a product does. */
typedef int (*ritz_array_function)(void *context, int32_t count, const double *x, double *y);

/* ritz_function_custom for a language in which each callback is dear. */
ritz_status ritz_function_custom_vectorized(ritz_array_function value, ritz_array_function derivative, void *context,
                                            ritz_function **out);

/* The same function, for a Hermitian matrix whose eigenvalues are only known to within distance, as when its entries
 * were floats. A root or xlogx takes an eigenvalue that far below zero for a zero, and the errors include the doubt. */
ritz_status ritz_function_with_rounding(const ritz_function *f, double distance, ritz_function **out);

void ritz_function_free(ritz_function *f);

/* ---- Options and results ---- */

enum { RITZ_REORTHOGONALIZATION_NONE = 0, RITZ_REORTHOGONALIZATION_FULL = 1 };
enum { RITZ_BASIS_AUTO = 0, RITZ_BASIS_STORE = 1, RITZ_BASIS_REPLAY = 2 };
enum { RITZ_PRECISION_DOUBLE = 0, RITZ_PRECISION_SINGLE = 1 };
enum { RITZ_DISTRIBUTION_RADEMACHER = 0, RITZ_DISTRIBUTION_GAUSSIAN = 1 };
enum { RITZ_PRECONDITIONER_JACOBI = 0, RITZ_PRECONDITIONER_NONE = 1 };
enum { RITZ_DEFLATION_AUTO = 0, RITZ_DEFLATION_NONE = -1 };
enum { RITZ_SOLVER_AUTO = 0, RITZ_SOLVER_LANCZOS = 1, RITZ_SOLVER_DIRECT = 2 };
enum { RITZ_PROBING_AUTO = 0, RITZ_PROBING_COLORING = 1, RITZ_PROBING_RANDOM = 2 };

/* What ritz_result has no room for. Set struct_size to sizeof(ritz_details), because later releases add fields. */
typedef struct ritz_details {
    size_t struct_size;
    int32_t bounded;                /* 1 if the errors rest on a proven bound, and 0 if they are estimates. */
    int32_t solver;                 /* The one that gave the answer. */
    double gradient_relative_error; /* NaN unless a gradient was computed. */
} ritz_details;

/* Told of progress every few steps or probes, on the thread that called Ritz. During a factorisation both counts
 * are 0. Return 0, or else the call ends with RITZ_CANCELLED. */
typedef int (*ritz_progress)(void *context, int32_t steps, int32_t probes, double relative_error);

/* Lets another thread stop the calls that have it in their options. They end with RITZ_CANCELLED within about a step,
 * which is sooner than a progress callback can stop them. It stays cancelled. A signal handler must not use it. */
typedef struct ritz_cancellation ritz_cancellation;

ritz_status ritz_cancellation_create(ritz_cancellation **out);

ritz_status ritz_cancellation_cancel(ritz_cancellation *cancellation);

void ritz_cancellation_free(ritz_cancellation *cancellation);

/* Matrices along which ritz_trace or ritz_logdet is differentiated. They are general if its operator is. */
typedef struct ritz_directions {
    int32_t count;
    const ritz_operator *const *operators;
    double *derivatives; /* Gets a complex number for each. */
    double *errors;      /* Unless it is NULL, gets a 95% half-width for each. */
} ritz_directions;

/* Start from ritz_default_options(), or pass NULL. Zero is the default of every field. Later releases add fields at
 * the end, and struct_size tells them which ones your program knows. */
typedef struct ritz_options {
    size_t struct_size;
    double tolerance;            /* Relative. By default 1e-10; for a trace 5e-4; for a diagonal 1e-2. */
    int32_t steps;               /* A fixed depth. The tolerance then only sets the status. */
    int32_t max_steps;           /* By default 3000. */
    int32_t reorthogonalization;
    int32_t basis;
    int32_t precision;           /* Of the work inside. Your arrays hold doubles either way. */
    int32_t threads;             /* By default every performance core. */
    int64_t memory_budget;       /* In bytes, beyond the operator. By default three quarters of the machine's. */
    ritz_progress progress;
    void *progress_context;
    int64_t seed;                /* This field and the next five are for traces and diagonals. */
    int32_t probes;              /* A fixed number. By default the tolerance decides. */
    int32_t max_probes;          /* By default 8192. */
    int32_t distribution;
    int32_t deflation;           /* How many dominant directions are summed exactly. */
    int32_t preconditioner;      /* For a log determinant. */
    int32_t vector_gradients;    /* For a form: 1 allows ritz_sensitivity_vectors. */
    double absolute_tolerance;   /* An absolute error that is also enough, so that an answer near zero can converge. */
    double spectrum_lowest;      /* Limits that you know to hold every eigenvalue. Either may be infinite. */
    double spectrum_highest;     /* If both are 0, Ritz uses the best limits that it can prove. */
    ritz_details *details;       /* Unless it is NULL, it is written with the result. Give each thread its own. */
    int32_t solver;              /* By default, the one that is predicted to be faster. */
    int32_t probing;             /* By default, colouring where the operator's pattern is known. */
    double gradient_tolerance;   /* For a trace: the relative error that its gradient must reach for RITZ_OK. By default
                                  * Ritz aims for 2e-2 within 256 probes. Infinity spends no probes on the gradient. */
    const ritz_cancellation *cancellation;
    const ritz_directions *directions;
    const ritz_operator *inverse_root; /* Your own preconditioner P for a log determinant: the Hermitian P^(-1/2), */
    double preconditioner_logdet;      /* and log det P. */
} ritz_options;

static inline ritz_options ritz_default_options(void)
{
#ifdef __cplusplus
    ritz_options options = {};
#else
    ritz_options options = {0};
#endif
    options.struct_size = sizeof options;
    return options;
}

/* This layout is final. For a vector or a diagonal, the errors are Euclidean norms and the three values are NaN. */
typedef struct ritz_result {
    double value;           /* The real part; infinite if it overflows. */
    double imaginary_value;
    double log_value;       /* The log of the absolute value, which never overflows. */
    double error;           /* Absolute. From probes, a 95% half-width that includes truncation. */
    double relative_error;
    int32_t steps;
    int32_t probes;
} ritz_result;

/* ---- Forms and vectors ---- */

/* The gradient G of a form φ, such that dφ = Σ G_ij dA_ij, held as thin factors. */
typedef struct ritz_sensitivity ritz_sensitivity;

/* φ = u* f(A) v; with v NULL, u* f(A) u. Unless sensitivity is NULL, the gradient is computed too. */
ritz_status ritz_form(const ritz_operator *a, const ritz_function *f, ritz_scalar scalar, const double *u,
                      const double *v, const ritz_options *options, ritz_result *result,
                      ritz_sensitivity **sensitivity);

/* Writes f(A) v to destination, which may be v. Both must be complex if A or f is. */
ritz_status ritz_apply(const ritz_operator *a, const ritz_function *f, ritz_scalar scalar, const double *v,
                       double *destination, const ritz_options *options, ritz_result *result);

/* The same for a row-major block of columns, which share any factorisation. The result's error is the Frobenius norm,
 * and all else is that of the worst column. */
ritz_status ritz_apply_block(const ritz_operator *a, const ritz_function *f, ritz_scalar scalar, int32_t columns,
                             const double *v, double *destination, const ritz_options *options, ritz_result *result);

/* The reverse derivative of y = f(A) v for a cotangent w, which is the gradient of φ = w* y. The sensitivity holds it
 * with respect to A, and by_v of ritz_sensitivity_vectors with respect to v. */
ritz_status ritz_vector_jacobian_product(const ritz_operator *a, const ritz_function *f, ritz_scalar scalar,
                                         const double *v, const double *w, const ritz_options *options,
                                         ritz_result *result, ritz_sensitivity **sensitivity);

/* Writes the forward derivative: that of f(A + t direction) v at t = 0. The two operators are both general or both
 * Hermitian. Both vectors must be complex if an operator or f is. */
ritz_status ritz_jacobian_vector_product(const ritz_operator *a, const ritz_function *f, ritz_scalar scalar,
                                         const double *v, const ritz_operator *direction, double *destination,
                                         const ritz_options *options, ritz_result *result);

/* Writes dφ/dθ for each parameter of a: the form's operator, or another of its size. RITZ_REAL gives that of Re φ. */
ritz_status ritz_sensitivity_parameters(const ritz_sensitivity *s, const ritz_operator *a, ritz_scalar scalar,
                                        double *gradient);

/* G_ij as a complex number, whether or not A stores that entry. */
ritz_status ritz_sensitivity_entry(const ritz_sensitivity *s, int32_t row, int32_t column, double entry[2]);

/* The derivative of φ(A + t direction) at t = 0, as a complex number. */
ritz_status ritz_sensitivity_along(const ritz_sensitivity *s, const ritz_operator *direction, double derivative[2]);

/* Writes the vectors for which dφ = du* by_u + by_v* dv. */
ritz_status ritz_sensitivity_vectors(const ritz_sensitivity *s, ritz_scalar scalar, double *by_u, double *by_v);

/* An estimate of the error of G over its size, in the Frobenius norm. */
ritz_status ritz_sensitivity_relative_error(const ritz_sensitivity *s, double *relative_error);

/* Multiplies G by exp(log_factor). With -log_value it becomes relative to |φ|, and does not overflow. */
ritz_status ritz_sensitivity_rescale(ritz_sensitivity *s, double log_factor);

void ritz_sensitivity_free(ritz_sensitivity *s);

/* ---- Families: many functions from one run. A general operator takes a run for each ---- */

typedef struct ritz_family ritz_family;

ritz_status ritz_family_create(int32_t count, const ritz_function *const *functions, ritz_family **out);

/* Names as for ritz_function_parse, with commas between them. One parameter of each may be a range FIRST..LAST/COUNT of
 * equally spaced numbers, as in "resolvent:-4..4/801:0.05". */
ritz_status ritz_family_parse(const char *text, ritz_family **out);

ritz_status ritz_family_count(const ritz_family *family, int32_t *count);

/* Σ weights[k] family[k] as one function, or its real part if real_part is 1. Its gradient is that of the weighted sum,
 * from one run and one contraction. */
ritz_status ritz_family_sum(const ritz_family *family, ritz_scalar scalar, const double *weights, int32_t real_part,
                            ritz_function **out);

void ritz_family_free(ritz_family *family);

/* How one member turned out. A call writes one for each, in place of the result and the details, and returns the worst
 * status. This layout is final. */
typedef struct ritz_member {
    ritz_result result;
    double gradient_relative_error;
    int32_t status;
    int32_t bounded;
    int32_t solver;
    int32_t reserved;
} ritz_member;

/* ritz_form for each member. Unless it is NULL, sensitivities gets a handle for each. */
ritz_status ritz_family_form(const ritz_operator *a, const ritz_family *family, ritz_scalar scalar, const double *u,
                             const double *v, const ritz_options *options, ritz_member *members,
                             ritz_sensitivity **sensitivities);

/* ritz_apply for each member. The vectors lie one after another in destination. */
ritz_status ritz_family_apply(const ritz_operator *a, const ritz_family *family, ritz_scalar scalar, const double *v,
                              double *destination, const ritz_options *options, ritz_member *members);

/* ---- Traces, log determinants and diagonals ---- */

/* tr f(A). Unless it is NULL, gradient gets an entry for each parameter, which is complex if f is; and then
 * gradient_errors, unless it is NULL, gets a 95% half-width for each. */
ritz_status ritz_trace(const ritz_operator *a, const ritz_function *f, const ritz_options *options,
                       ritz_result *result, double *gradient, double *gradient_errors);

/* log det A for a positive definite A, or log |det A| for a general one, with its gradient as for ritz_trace. */
ritz_status ritz_logdet(const ritz_operator *a, const ritz_options *options, ritz_result *result, double *gradient,
                        double *gradient_errors);

/* The diagonal of f(A), which is complex if f is. Unless it is NULL, errors gets a 95% half-width for each entry. */
ritz_status ritz_diagonal(const ritz_operator *a, const ritz_function *f, const ritz_options *options,
                          ritz_result *result, double *values, double *errors);

/* ritz_trace for each member, from one set of probes. Unless observable is NULL, it gives tr O f(A) for that Hermitian
 * O. For a gradient, give ritz_trace the function from ritz_family_sum. */
ritz_status ritz_family_trace(const ritz_operator *a, const ritz_family *family, const ritz_operator *observable,
                              const ritz_options *options, ritz_member *members);

/* ritz_diagonal for each member, one after another. The values are complex if any member is. */
ritz_status ritz_family_diagonal(const ritz_operator *a, const ritz_family *family, const ritz_options *options,
                                 ritz_member *members, double *values, double *errors);

/* The same at the stored entries of a Hermitian matrix, which may be a itself. The values are complex if a or any
 * member is. */
ritz_status ritz_family_entries(const ritz_operator *a, const ritz_family *family, const ritz_operator *pattern,
                                const ritz_options *options, ritz_member *members, double *values, double *errors);

/* Equilibrium at count inverse temperatures. A member's log_value is log Z, and its relative_error is the error of
 * that. For each temperature in turn, averages gets the energy and then the average of each observable; and errors,
 * unless it is NULL, their 95% half-widths. The default tolerance is 1e-2. */
ritz_status ritz_thermal(const ritz_operator *h, int32_t count, const double *betas, int32_t observable_count,
                         const ritz_operator *const *observables, const ritz_options *options, ritz_member *members,
                         double *averages, double *errors);

/* The density of eigenvalues at count equally spaced points, smoothed by a Gaussian whose standard deviation is the
 * bandwidth. There is no tolerance: steps (by default 100) sets the resolution, and probes (32) the 95% half-widths
 * in errors. Any of the four outputs may be NULL. */
ritz_status ritz_density(const ritz_operator *a, int32_t count, const ritz_options *options, ritz_result *result,
                         double *points, double *values, double *errors, double *bandwidth);

/* ---- A Cholesky factor A = R R*, kept for many questions. A block is row-major, with a row for each row of A ---- */

/* Sparse vectors, like the rows of a CSR matrix: vector j has the entries from starts[j] up to starts[j + 1]. */
typedef struct ritz_vectors {
    int32_t count;
    ritz_scalar scalar;
    const int32_t *starts, *indices;
    const double *values;
} ritz_vectors;

/* Any basis of the whole null space of a semidefinite matrix. The vectors are copied. */
typedef struct ritz_basis ritz_basis;
ritz_status ritz_null_space(int32_t size, const ritz_vectors *vectors, ritz_basis **out);

/* One vector for each connected component. null_vector is as for ritz_graph_grounded. */
ritz_status ritz_null_space_of_laplacian(const ritz_operator *laplacian, const double *null_vector, ritz_basis **out);

void ritz_basis_free(ritz_basis *basis);

/* Threads may share a factor. With a null space, which may be NULL, everything refers to the pseudo-determinant and the
 * pseudo-inverse. Of the options, only the threads, the memory budget, the progress and the cancellation apply. A later
 * call with NULL options has the threads and the budget of this one. */
typedef struct ritz_factor ritz_factor;
ritz_status ritz_cholesky(const ritz_operator *a, const ritz_basis *null_space, const ritz_options *options,
                          ritz_factor **out);

/* Another factor, for a value at each of the count stored entries. It keeps the analysis, the shift and the null
 * space. */
ritz_status ritz_factor_with_values(const ritz_factor *factor, ritz_scalar scalar, int32_t count, const double *values,
                                    const ritz_options *options, ritz_factor **out);

/* Either error may be NULL. Entry (i, j) of the inverse Z is off by at most relative_error sqrt(Z_ii Z_jj), and a
 * solution by that share of its length in the norm of A. */
ritz_status ritz_factor_logdet(const ritz_factor *factor, double *value, double *error, double *relative_error);

/* Replaces a block by the inverse of A, of R or of R* times it. */
typedef enum ritz_solve { RITZ_SOLVE_WHOLE = 0, RITZ_SOLVE_ROOT = 1, RITZ_SOLVE_ROOT_ADJOINT = 2 } ritz_solve;
ritz_status ritz_factor_solve(const ritz_factor *factor, ritz_solve part, ritz_scalar scalar, int32_t columns,
                              double *block);

/* Fills each column with a normal draw whose covariance is the inverse. It depends only on the seed and its index. */
ritz_status ritz_factor_sample(const ritz_factor *factor, int64_t seed, ritz_scalar scalar, int32_t columns,
                               double *block);

/* The inverse at count places. If rows and columns are NULL, those are all the stored entries of the matrix. */
ritz_status ritz_factor_inverse(const ritz_factor *factor, int32_t count, const int32_t *rows, const int32_t *columns,
                                ritz_scalar scalar, double *destination, const ritz_options *options);

/* The diagonal of the inverse Z if b is NULL, and otherwise that of B Z B* for the matrix B with those rows. */
ritz_status ritz_factor_variances(const ritz_factor *factor, const ritz_vectors *b, double *destination,
                                  const ritz_options *options);

void ritz_factor_free(ritz_factor *factor);

/* Like ritz_logdet, and like ritz_diagonal of the inverse, without the null space. They use the direct solver. */
ritz_status ritz_pseudo_logdet(const ritz_operator *a, const ritz_basis *null_space, const ritz_options *options,
                               ritz_result *result, double *gradient, double *gradient_errors);
ritz_status ritz_pseudo_inverse_diagonal(const ritz_operator *a, const ritz_basis *null_space,
                                         const ritz_options *options, ritz_result *result, double *values,
                                         double *errors);

/* ---- What the planner predicts for a call, without running any method ---- */

typedef enum ritz_question {
    RITZ_QUESTION_LOGDET = 0, /* f is not read. */
    RITZ_QUESTION_TRACE = 1,
    RITZ_QUESTION_DIAGONAL = 2,
    RITZ_QUESTION_FORM = 3,
    RITZ_QUESTION_APPLY = 4
} ritz_question;

typedef struct ritz_explanation {
    int32_t solver;     /* The one that the call would start with. */
    int32_t is_final;   /* 0 if it would turn to the direct solver, should its first steps or probes prove slow. */
    double lanczos_seconds, direct_seconds, direct_bytes; /* NaN where not known. */
    char text[1024];                                      /* A line for each method. */
} ritz_explanation;

ritz_status ritz_explain(const ritz_operator *a, ritz_question question, const ritz_function *f, int32_t gradient,
                         const ritz_options *options, ritz_explanation *explanation);

/* ---- The lowest or the highest eigenvalue ---- */

typedef enum ritz_end { RITZ_LOWEST = 0, RITZ_HIGHEST = 1 } ritz_end;

/* The orthonormal eigenvectors whose eigenvalues agree with it to ten digits, or to within their errors. */
typedef struct ritz_level ritz_level;

/* The tolerance applies to the value and to the vectors, whose error is the details' gradient_relative_error. A level
 * takes one probe more than it has vectors, and max_probes is 16 by default. The errors rest on a random vector not all
 * but missing an eigenvector, which fails once in a million runs. level may be NULL. */
ritz_status ritz_eigenvalue(const ritz_operator *a, ritz_end end, const ritz_options *options, ritz_result *result,
                            ritz_level **level);

/* A multiplicity above 1 means that the level is degenerate. An eigenvalue is certain to lie within residual of the
 * value. No other is nearer to the level than gap_bound; if that is 0, the multiplicity may be greater. The last two
 * may be NULL. */
ritz_status ritz_level_describe(const ritz_level *level, int32_t *multiplicity, double *residual, double *gap_bound);

/* Writes one of the vectors. It must be complex if the operator is. */
ritz_status ritz_level_vector(const ritz_level *level, int32_t index, ritz_scalar scalar, double *vector);

/* Writes the gradient for each of the operator's parameters: that of the level's mean, if it is degenerate. */
ritz_status ritz_level_gradient(const ritz_level *level, double *gradient);

void ritz_level_free(ritz_level *level);

/* ---- Hamiltonians: h is from ritz_operator_pauli_sum, and the options apply to each Lanczos run ---- */

/* The complex state initial[j] became final[j] after times[j]. The states lie one after another. */
typedef struct ritz_evolutions {
    int32_t count;
    double *initial;
    double *final;
    double *times;
} ritz_evolutions;

/* Fills the arrays with random unit states, from the options' seed, and what they become. The times are uniform in
 * time_range, or between 2 and 6 if it is NULL. The result holds the largest error of a state. */
ritz_status ritz_hamiltonian_simulate(const ritz_operator *h, const double *time_range, const ritz_evolutions *data,
                                      const ritz_options *options, ritz_result *result);

/* Σ ‖final[j] - exp(-i times[j] H) initial[j]‖². Unless it is NULL, gradient gets an entry for each coefficient. */
ritz_status ritz_hamiltonian_loss(const ritz_operator *h, const ritz_evolutions *data, const ritz_options *options,
                                  ritz_result *result, double *gradient);

enum { RITZ_OPTIMIZER_LBFGS = 0, RITZ_OPTIMIZER_ADAM = 1 };
enum { RITZ_STOP_CONVERGED = 0, RITZ_STOP_ITERATION_LIMIT = 1, RITZ_STOP_STALLED = 2 };

/* Zero is the default of every field. */
typedef struct ritz_learning {
    int32_t optimizer;
    int32_t iterations;   /* The most updates; by default 400. Adam takes them all. */
    double learning_rate; /* Adam's step; by default 0.01. */
    /* Told of the start and of each update. Return 0, or else the call ends with RITZ_CANCELLED. */
    int (*on_update)(void *context, int32_t iteration, double loss, const double *coefficients);
    void *context;
} ritz_learning;

/* Minimises the loss from the coefficients of guess. learning may be NULL. The result and the status are those of the
 * final loss, and stop_reason says whether the optimiser converged. */
ritz_status ritz_hamiltonian_learn(const ritz_operator *guess, const ritz_evolutions *data,
                                   const ritz_learning *learning, const ritz_options *options, ritz_result *result,
                                   double *coefficients, int32_t *stop_reason);

/* ---- Gaussian processes. Hyperparameters and losses are for standardised columns, as in the ritz command ---- */

typedef struct ritz_gp ritz_gp;

enum { RITZ_GP_AUTO = 0, RITZ_GP_LANCZOS = 1, RITZ_GP_EXACT = 2, RITZ_GP_VECCHIA = 3 };
enum { RITZ_GP_NO_UPDATES = -1 };

/* Set struct_size to sizeof(ritz_gp_settings), or pass NULL. Zero is the default of every other field. A prediction
 * reads only the method and the neighbours. The hyperparameters are where a fit starts. */
typedef struct ritz_gp_settings {
    size_t struct_size;
    int32_t method;
    int32_t neighbors;                /* Those of a point in Vecchia's factor. By default 30, and 100 to predict. */
    int32_t iterations;               /* The most updates. By default 100. */
    int32_t isotropic;                /* 1 gives each kernel one length scale, in the data's own units. */
    const char *kernel;               /* Such as "matern12" or "matern32(lon,lat)*rbf(day)". By default "matern32". */
    int32_t lengthscale_count;        /* The number of kernels; or 0, to try several starts. */
    int32_t outputscale_count;        /* The number of kernels, or 0. */
    const int32_t *lengthscale_sizes; /* For each kernel, 1 or the number of its features. */
    const double *lengthscales;       /* Kernel by kernel. */
    const double *outputscales;
    const double *noise;              /* By default 0.1. A noise of 0 stays 0. */
    const double *slopes;             /* One for each feature, for a linear trend. */
    double mean;
    int (*progress)(void *context, int32_t update, double loss, double error); /* Returns as a ritz_progress does. */
    void *progress_context;
} ritz_gp_settings;

/* This layout is final. */
typedef struct ritz_gp_result {
    double loss;        /* The negative log marginal likelihood per row. */
    double error;       /* Infinite for an approximation. */
    double loss_change; /* For Vecchia's method, what twice as many neighbours would add to the loss; or else NaN. */
    int32_t iterations;
    int32_t stationary; /* 1 if the updates reached a minimum. */
} ritz_gp_result;

/* Learns from row-major points and a target for each. Unless it is NULL, names has those of the features, and then
 * that of the target. The tolerance is that of the loss, and is 5e-3 by default. */
ritz_status ritz_gp_fit(int32_t rows, int32_t features, const double *points, const double *targets,
                        const char *const *names, const ritz_gp_settings *settings, const ritz_options *options,
                        ritz_gp_result *result, ritz_gp **out);

/* Writes the mean at each point in the data's own units, and unless it is NULL the variance without the noise. */
ritz_status ritz_gp_predict(const ritz_gp *gp, int32_t rows, int32_t features, const double *points,
                            const ritz_gp_settings *settings, const ritz_options *options, double *means,
                            double *variances);

/* Hands write the JSON of a model file, in one call. Unless with_rows is 1, the text has no training rows and only
 * describes the model. write returns 0, or else the call ends with RITZ_CALLBACK_FAILED. */
ritz_status ritz_gp_save(const ritz_gp *gp, int32_t with_rows,
                         int (*write)(void *context, const char *text, size_t length), void *context);

/* Reads the bytes of a model file, which may be gzipped. */
ritz_status ritz_gp_load(const char *bytes, size_t length, ritz_gp **out);

void ritz_gp_free(ritz_gp *gp);

/* ---- Files, in every format that the ritz command reads. Paths and strings are UTF-8 ---- */

/* Settles what a file leaves open, as the command's options of the same names do. Set struct_size to
 * sizeof(ritz_reading), or pass NULL. A field that is zero is told from the content. */
typedef struct ritz_reading {
    size_t struct_size;
    int32_t graph;      /* 1 reads an adjacency matrix: without loops, and with weights of 1 unless weight is set. */
    int32_t general;    /* 1 makes a general operator, in which edges keep their direction. */
    int32_t symmetrize; /* 1 takes (A + A*)/2. */
    int32_t header;     /* 1 if the first row names the columns, and -1 if it does not. */
    int32_t delimiter;  /* This and the next are characters. */
    int32_t decimal;
    const char *format;
    const char *variable;
    const char *weight;
    const char *source; /* The two columns that hold the ends of the edges. */
    const char *target;
    const char *encoding;
} ritz_reading;

/* What a file held. It serves one call at a time. */
typedef struct ritz_file ritz_file;

/* Reads a matrix, a graph or Pauli terms. */
ritz_status ritz_file_read(const char *path, const ritz_reading *reading, ritz_file **out);

ritz_status ritz_file_operator(const ritz_file *file, ritz_operator **out);

/* Reads a vector for the file's matrix, whose rows it may name by their IDs. It is written as complex numbers, and
 * scalar says whether it is real. Its notes are added to the file's. */
ritz_status ritz_file_vector(ritz_file *file, const char *path, const ritz_reading *reading, double *vector,
                             ritz_scalar *scalar);

typedef enum ritz_text {
    RITZ_TEXT_NOTES = 0,      /* What was merged, dropped, ignored or assumed. */
    RITZ_TEXT_IDS = 1,        /* The file's own name for each row of a matrix. */
    RITZ_TEXT_PAULI_TERMS = 2 /* Each term of a Pauli sum, such as "0.35 X0 Z1". */
} ritz_text;

/* Writes strings one after another, each with its final zero. length holds the bytes that text has room for, and gets
 * the bytes that they take. To learn only that, pass NULL for text. */
ritz_status ritz_file_text(const ritz_file *file, ritz_text kind, char *text, size_t *length);

void ritz_file_free(ritz_file *file);

/* ---- Networks: adjacency is a real stored matrix. A general one is directed: A_ij is the edge from i to j ---- */

enum { RITZ_ALL_NODES = -1 };

typedef enum ritz_centrality {
    RITZ_CENTRALITY_TOTAL = 0,   /* The row sums of exp(beta (A + shift I)). */
    RITZ_CENTRALITY_SUBGRAPH = 1 /* Its diagonal. */
} ritz_centrality;

/* φ is the diagonal entry of exp(beta (A + shift I)) at node, or the sum of all its entries for RITZ_ALL_NODES. The
 * sensitivity is that of log φ. ritz_sensitivity_parameters reads it at every edge, and ritz_sensitivity_entry at any
 * pair of nodes. */
ritz_status ritz_network_analyze(const ritz_operator *adjacency, double beta, int32_t node, double shift,
                                 const ritz_options *options, ritz_result *result, ritz_sensitivity **sensitivity);

/* Every node's centrality, each to the tolerance relative to its own size. Neither beta nor a weight may be negative.
 * Any of the three arrays may be NULL. The result holds the largest error, and the largest relative one. */
ritz_status ritz_network_centralities(const ritz_operator *adjacency, ritz_centrality centrality, double beta,
                                      double shift, const ritz_options *options, ritz_result *result, double *values,
                                      double *log_values, double *relative_errors);

#ifdef __cplusplus
}
#endif

#endif
