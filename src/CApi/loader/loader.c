/* libritz itself. The first call loads the build that suits the processor, and every call is passed on to it. */
#define _GNU_SOURCE
#include "builds.h"
#include "ritz.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

/* X(name, parameters, arguments, the handle that it creates) */
#define CALLS(X) \
    X(ritz_operator_from_csr, (int32_t size, const int32_t *row_starts, const int32_t *columns, ritz_scalar scalar, \
      const double *values, ritz_operator **out), (size, row_starts, columns, scalar, values, out), out) \
    X(ritz_operator_with_values, (const ritz_operator *a, ritz_scalar scalar, const double *values, \
      ritz_operator **out), (a, scalar, values, out), out) \
    X(ritz_operator_pattern, (const ritz_operator *a, int32_t *row_starts, int32_t *columns), \
      (a, row_starts, columns), NULL) \
    X(ritz_operator_from_callbacks, (int32_t size, ritz_scalar scalar, ritz_product multiply, int32_t parameter_count, \
      ritz_contraction contract, void *context, ritz_operator **out), \
      (size, scalar, multiply, parameter_count, contract, context, out), out) \
    X(ritz_operator_from_block_callbacks, (int32_t size, ritz_scalar scalar, ritz_block_product multiply, \
      const double *diagonal, int32_t parameter_count, ritz_block_contraction contract, void *context, \
      ritz_operator **out), (size, scalar, multiply, diagonal, parameter_count, contract, context, out), out) \
    X(ritz_operator_general_from_block_callbacks, (int32_t size, ritz_scalar scalar, ritz_block_product multiply, \
      ritz_block_product multiply_adjoint, int32_t parameter_count, ritz_block_contraction contract, void *context, \
      ritz_operator **out), (size, scalar, multiply, multiply_adjoint, parameter_count, contract, context, out), out) \
    X(ritz_operator_shifted, (const ritz_operator *a, double shift, ritz_operator **out), (a, shift, out), out) \
    X(ritz_operator_parameter_count, (const ritz_operator *a, int32_t *count), (a, count), NULL) \
    X(ritz_operator_general_from_csr, (int32_t size, const int32_t *row_starts, const int32_t *columns, \
      ritz_scalar scalar, const double *values, ritz_operator **out), \
      (size, row_starts, columns, scalar, values, out), out) \
    X(ritz_operator_general_from_callbacks, (int32_t size, ritz_scalar scalar, ritz_product multiply, \
      ritz_product multiply_adjoint, int32_t parameter_count, ritz_contraction contract, void *context, \
      ritz_operator **out), (size, scalar, multiply, multiply_adjoint, parameter_count, contract, context, out), out) \
    X(ritz_vector_jacobian_product, (const ritz_operator *a, const ritz_function *f, ritz_scalar scalar, \
      const double *v, const double *w, const ritz_options *options, ritz_result *result, \
      ritz_sensitivity **sensitivity), (a, f, scalar, v, w, options, result, sensitivity), sensitivity) \
    X(ritz_jacobian_vector_product, (const ritz_operator *a, const ritz_function *f, ritz_scalar scalar, \
      const double *v, const ritz_operator *direction, double *destination, const ritz_options *options, \
      ritz_result *result), (a, f, scalar, v, direction, destination, options, result), NULL) \
    X(ritz_network_analyze, (const ritz_operator *adjacency, double beta, int32_t node, double shift, \
      const ritz_options *options, ritz_result *result, ritz_sensitivity **sensitivity), \
      (adjacency, beta, node, shift, options, result, sensitivity), sensitivity) \
    X(ritz_network_centralities, (const ritz_operator *adjacency, ritz_centrality centrality, double beta, \
      double shift, const ritz_options *options, ritz_result *result, double *values, double *log_values, \
      double *relative_errors), \
      (adjacency, centrality, beta, shift, options, result, values, log_values, relative_errors), NULL) \
    X(ritz_operator_values, (const ritz_operator *a, double *values), (a, values), NULL) \
    X(ritz_operator_linear_combination, (int32_t count, const ritz_operator *const *terms, const double *coefficients, \
      ritz_operator **out), (count, terms, coefficients, out), out) \
    X(ritz_operator_pauli_sum, (int32_t count, const char *const *operators, const double *coefficients, \
      int32_t sites, ritz_operator **out), (count, operators, coefficients, sites, out), out) \
    X(ritz_operator_describe, (const ritz_operator *a, int32_t *size, ritz_scalar *scalar, int32_t *is_general), \
      (a, size, scalar, is_general), NULL) \
    X(ritz_operator_multiply, (const ritz_operator *a, ritz_scalar scalar, const double *x, double *y, \
      int32_t threads), (a, scalar, x, y, threads), NULL) \
    X(ritz_density, (const ritz_operator *a, int32_t count, const ritz_options *options, ritz_result *result, \
      double *points, double *values, double *errors, double *bandwidth), \
      (a, count, options, result, points, values, errors, bandwidth), NULL) \
    X(ritz_eigenvalue, (const ritz_operator *a, ritz_end end, const ritz_options *options, ritz_result *result, \
      ritz_level **level), (a, end, options, result, level), level) \
    X(ritz_level_describe, (const ritz_level *level, int32_t *multiplicity, double *residual, double *gap_bound), \
      (level, multiplicity, residual, gap_bound), NULL) \
    X(ritz_level_vector, (const ritz_level *level, int32_t index, ritz_scalar scalar, double *vector), \
      (level, index, scalar, vector), NULL) \
    X(ritz_level_gradient, (const ritz_level *level, double *gradient), (level, gradient), NULL) \
    X(ritz_hamiltonian_simulate, (const ritz_operator *h, const double *time_range, const ritz_evolutions *data, \
      const ritz_options *options, ritz_result *result), (h, time_range, data, options, result), NULL) \
    X(ritz_hamiltonian_loss, (const ritz_operator *h, const ritz_evolutions *data, const ritz_options *options, \
      ritz_result *result, double *gradient), (h, data, options, result, gradient), NULL) \
    X(ritz_hamiltonian_learn, (const ritz_operator *guess, const ritz_evolutions *data, const ritz_learning *learning, \
      const ritz_options *options, ritz_result *result, double *coefficients, int32_t *stop_reason), \
      (guess, data, learning, options, result, coefficients, stop_reason), NULL) \
    X(ritz_file_read, (const char *path, const ritz_reading *reading, ritz_file **out), (path, reading, out), out) \
    X(ritz_file_operator, (const ritz_file *file, ritz_operator **out), (file, out), out) \
    X(ritz_file_vector, (ritz_file *file, const char *path, const ritz_reading *reading, double *vector, \
      ritz_scalar *scalar), (file, path, reading, vector, scalar), NULL) \
    X(ritz_file_text, (const ritz_file *file, ritz_text kind, char *text, size_t *length), \
      (file, kind, text, length), NULL) \
    X(ritz_gp_fit, (int32_t rows, int32_t features, const double *points, const double *targets, \
      const char *const *names, const ritz_gp_settings *settings, const ritz_options *options, \
      ritz_gp_result *result, ritz_gp **out), \
      (rows, features, points, targets, names, settings, options, result, out), out) \
    X(ritz_gp_predict, (const ritz_gp *gp, int32_t rows, int32_t features, const double *points, \
      const ritz_gp_settings *settings, const ritz_options *options, double *means, double *variances), \
      (gp, rows, features, points, settings, options, means, variances), NULL) \
    X(ritz_gp_save, (const ritz_gp *gp, int32_t with_rows, int (*write)(void *, const char *, size_t), void *context), \
      (gp, with_rows, write, context), NULL) \
    X(ritz_gp_load, (const char *bytes, size_t length, ritz_gp **out), (bytes, length, out), out) \
    X(ritz_graph_laplacian, (const ritz_operator *adjacency, ritz_operator **out), (adjacency, out), out) \
    X(ritz_graph_normalized_laplacian, (const ritz_operator *adjacency, ritz_operator **out), (adjacency, out), out) \
    X(ritz_graph_grounded, (const ritz_operator *laplacian, const double *null_vector, ritz_operator **out), \
      (laplacian, null_vector, out), out) \
    X(ritz_cancellation_create, (ritz_cancellation **out), (out), out) \
    X(ritz_cancellation_cancel, (ritz_cancellation *cancellation), (cancellation), NULL) \
    X(ritz_function_create, (ritz_function_kind kind, double t, ritz_function **out), (kind, t, out), out) \
    X(ritz_function_parse, (const char *text, ritz_function **out), (text, out), out) \
    X(ritz_function_custom, (ritz_real_function value, ritz_real_function derivative, void *context, \
      ritz_function **out), (value, derivative, context, out), out) \
    X(ritz_function_custom_vectorized, (ritz_array_function value, ritz_array_function derivative, void *context, \
      ritz_function **out), (value, derivative, context, out), out) \
    X(ritz_function_with_rounding, (const ritz_function *f, double distance, ritz_function **out), \
      (f, distance, out), out) \
    X(ritz_form, (const ritz_operator *a, const ritz_function *f, ritz_scalar scalar, const double *u, const double *v, \
      const ritz_options *options, ritz_result *result, ritz_sensitivity **sensitivity), \
      (a, f, scalar, u, v, options, result, sensitivity), sensitivity) \
    X(ritz_apply, (const ritz_operator *a, const ritz_function *f, ritz_scalar scalar, const double *v, \
      double *destination, const ritz_options *options, ritz_result *result), \
      (a, f, scalar, v, destination, options, result), NULL) \
    X(ritz_apply_block, (const ritz_operator *a, const ritz_function *f, ritz_scalar scalar, int32_t columns, \
      const double *v, double *destination, const ritz_options *options, ritz_result *result), (a, f, scalar, columns, \
      v, destination, options, result), NULL) \
    X(ritz_null_space, (int32_t size, const ritz_vectors *vectors, ritz_basis **out), (size, vectors, out), out) \
    X(ritz_null_space_of_laplacian, (const ritz_operator *laplacian, const double *null_vector, ritz_basis **out), \
      (laplacian, null_vector, out), out) \
    X(ritz_cholesky, (const ritz_operator *a, const ritz_basis *null_space, const ritz_options *options, \
      ritz_factor **out), (a, null_space, options, out), out) \
    X(ritz_factor_with_values, (const ritz_factor *factor, ritz_scalar scalar, int32_t count, const double *values, \
      const ritz_options *options, ritz_factor **out), (factor, scalar, count, values, options, out), out) \
    X(ritz_factor_logdet, (const ritz_factor *factor, double *value, double *error, double *relative_error), (factor, \
      value, error, relative_error), NULL) \
    X(ritz_factor_solve, (const ritz_factor *factor, ritz_solve part, ritz_scalar scalar, int32_t columns, \
      double *block), (factor, part, scalar, columns, block), NULL) \
    X(ritz_factor_sample, (const ritz_factor *factor, int64_t seed, ritz_scalar scalar, int32_t columns, \
      double *block), (factor, seed, scalar, columns, block), NULL) \
    X(ritz_factor_inverse, (const ritz_factor *factor, int32_t count, const int32_t *rows, const int32_t *columns, \
      ritz_scalar scalar, double *destination, const ritz_options *options), (factor, count, rows, columns, scalar, \
      destination, options), NULL) \
    X(ritz_factor_variances, (const ritz_factor *factor, const ritz_vectors *b, double *destination, \
      const ritz_options *options), (factor, b, destination, options), NULL) \
    X(ritz_pseudo_logdet, (const ritz_operator *a, const ritz_basis *null_space, const ritz_options *options, \
      ritz_result *result, double *gradient, double *gradient_errors), (a, null_space, options, result, gradient, \
      gradient_errors), NULL) \
    X(ritz_pseudo_inverse_diagonal, (const ritz_operator *a, const ritz_basis *null_space, \
      const ritz_options *options, ritz_result *result, double *values, double *errors), (a, null_space, options, \
      result, values, errors), NULL) \
    X(ritz_explain, (const ritz_operator *a, ritz_question question, const ritz_function *f, int32_t gradient, \
      const ritz_options *options, ritz_explanation *explanation), (a, question, f, gradient, options, explanation), \
      NULL) \
    X(ritz_family_create, (int32_t count, const ritz_function *const *functions, ritz_family **out), \
      (count, functions, out), out) \
    X(ritz_family_parse, (const char *text, ritz_family **out), (text, out), out) \
    X(ritz_family_count, (const ritz_family *family, int32_t *count), (family, count), NULL) \
    X(ritz_family_sum, (const ritz_family *family, ritz_scalar scalar, const double *weights, int32_t real_part, \
      ritz_function **out), (family, scalar, weights, real_part, out), out) \
    X(ritz_family_form, (const ritz_operator *a, const ritz_family *family, ritz_scalar scalar, const double *u, \
      const double *v, const ritz_options *options, ritz_member *members, ritz_sensitivity **sensitivities), \
      (a, family, scalar, u, v, options, members, sensitivities), sensitivities) \
    X(ritz_family_apply, (const ritz_operator *a, const ritz_family *family, ritz_scalar scalar, const double *v, \
      double *destination, const ritz_options *options, ritz_member *members), \
      (a, family, scalar, v, destination, options, members), NULL) \
    X(ritz_family_trace, (const ritz_operator *a, const ritz_family *family, const ritz_operator *observable, \
      const ritz_options *options, ritz_member *members), (a, family, observable, options, members), NULL) \
    X(ritz_family_diagonal, (const ritz_operator *a, const ritz_family *family, const ritz_options *options, \
      ritz_member *members, double *values, double *errors), (a, family, options, members, values, errors), NULL) \
    X(ritz_family_entries, (const ritz_operator *a, const ritz_family *family, const ritz_operator *pattern, \
      const ritz_options *options, ritz_member *members, double *values, double *errors), \
      (a, family, pattern, options, members, values, errors), NULL) \
    X(ritz_thermal, (const ritz_operator *h, int32_t count, const double *betas, int32_t observable_count, \
      const ritz_operator *const *observables, const ritz_options *options, ritz_member *members, double *averages, \
      double *errors), (h, count, betas, observable_count, observables, options, members, averages, errors), NULL) \
    X(ritz_sensitivity_parameters, (const ritz_sensitivity *s, const ritz_operator *a, ritz_scalar scalar, \
      double *gradient), (s, a, scalar, gradient), NULL) \
    X(ritz_sensitivity_entry, (const ritz_sensitivity *s, int32_t row, int32_t column, double entry[2]), \
      (s, row, column, entry), NULL) \
    X(ritz_sensitivity_along, (const ritz_sensitivity *s, const ritz_operator *direction, double derivative[2]), \
      (s, direction, derivative), NULL) \
    X(ritz_sensitivity_vectors, (const ritz_sensitivity *s, ritz_scalar scalar, double *by_u, double *by_v), \
      (s, scalar, by_u, by_v), NULL) \
    X(ritz_sensitivity_relative_error, (const ritz_sensitivity *s, double *relative_error), (s, relative_error), NULL) \
    X(ritz_sensitivity_rescale, (ritz_sensitivity *s, double log_factor), (s, log_factor), NULL) \
    X(ritz_trace, (const ritz_operator *a, const ritz_function *f, const ritz_options *options, ritz_result *result, \
      double *gradient, double *gradient_errors), (a, f, options, result, gradient, gradient_errors), NULL) \
    X(ritz_logdet, (const ritz_operator *a, const ritz_options *options, ritz_result *result, double *gradient, \
      double *gradient_errors), (a, options, result, gradient, gradient_errors), NULL) \
    X(ritz_diagonal, (const ritz_operator *a, const ritz_function *f, const ritz_options *options, ritz_result *result, \
      double *values, double *errors), (a, f, options, result, values, errors), NULL)

#define HANDLES(X) X(ritz_operator_free, ritz_operator) X(ritz_function_free, ritz_function) \
    X(ritz_gp_free, ritz_gp) \
    X(ritz_sensitivity_free, ritz_sensitivity) X(ritz_cancellation_free, ritz_cancellation) \
    X(ritz_factor_free, ritz_factor) X(ritz_basis_free, ritz_basis) X(ritz_file_free, ritz_file) \
    X(ritz_family_free, ritz_family) X(ritz_level_free, ritz_level)

#define EXPORTS(X) CALLS(X) HANDLES(X) X(ritz_last_error, ) X(ritz_instruction_set, )

#define FIELD(name, ...) __typeof__(name) *name;
static struct { EXPORTS(FIELD) } build;

#ifdef __APPLE__
#define EXTENSION "dylib"
#else
#define EXTENSION "so"
#endif

static char folder[PATH_MAX];
static bool is_forked;
static char failure[2 * PATH_MAX];

/* Done as the library loads, because its path may be relative and the program may change directory. */
__attribute__((constructor)) static void find_folder(void)
{
    Dl_info self;
    if (dladdr(folder, &self) && realpath(self.dli_fname, folder))
        *strrchr(folder, '/') = '\0';
}

/* The largest range of addresses that can still be reserved, to within an eighth. */
static size_t free_addresses(size_t limit)
{
    for (size_t size = limit; size >= 1 << 20; size -= size / 8) {
        void *range = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (range != MAP_FAILED) {
            munmap(range, size);
            return size;
        }
    }
    return 0;
}

/* The runtime starts with the first call, and then has SIGPIPE ignored. That is for the host to decide. */
static void start_runtime(void)
{
    struct sigaction on_broken_pipe;
    sigaction(SIGPIPE, NULL, &on_broken_pipe);
    build.ritz_instruction_set();
    sigaction(SIGPIPE, &on_broken_pipe, NULL);
}

/* Under ulimit -v the collector reserves half of the limit, and aborts if the host has left less. So it is told to take
 * half of what is left. It reads that only from the environment. */
static void start_runtime_within_limit(void)
{
    static const char setting[] = "DOTNET_GCRegionRange";
    const size_t megabyte = 1 << 20, least = 256 * megabyte;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY || getenv(setting)) {
        start_runtime();
        return;
    }

    size_t left = free_addresses(limit.rlim_cur);
    if (left < 2 * least) {
        snprintf(failure, sizeof failure,
                 "Ritz needs %zu MB of address space to start, and ulimit -v leaves about %zu.",
                 2 * least / megabyte, left / megabyte);
        return;
    }

    char range[32];
    snprintf(range, sizeof range, "%zx", left / 2 / least * least);
    setenv(setting, range, 0);
    start_runtime();
    unsetenv(setting);
}

/* A child inherits the runtime's locks but not the threads that hold them, so a call there could wait for ever. */
static void refuse_in_child(void)
{
    static const char reason[] = "Ritz cannot run in a forked child of a process that has used it. "
                                 "Fork before the first call, or spawn a new process.";
    memcpy(failure, reason, sizeof reason);
    is_forked = true;
}

static void load(void)
{
    pthread_atfork(NULL, NULL, refuse_in_child);
    const char *name = best_build();
    if (!name) {
        snprintf(failure, sizeof failure, "This processor is too old for libritz, which needs x86-64-v2 (SSE4.2 and POPCNT).");
        return;
    }

    /* A build that is missing is an error: a slower one would go unnoticed. */
    char path[PATH_MAX + 64];
    snprintf(path, sizeof path, "%s/libritz-%s-%s." EXTENSION, folder, RITZ_VERSION, name);
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
#define BIND(name, ...) && (build.name = dlsym(library, #name))
    if (library EXPORTS(BIND))
        start_runtime_within_limit();
    else
        snprintf(failure, sizeof failure, "The %s build of libritz could not be loaded: %s", name, dlerror());
}

static bool is_loaded(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (!is_forked)
        pthread_once(&once, load);
    return !failure[0];
}

static ritz_status unavailable(void *handle)
{
    if (handle)
        memset(handle, 0, sizeof(void *));
    return RITZ_UNAVAILABLE;
}

#define FORWARD(name, parameters, arguments, handle) \
    ritz_status name parameters { return is_loaded() ? build.name arguments : unavailable(handle); }
CALLS(FORWARD)

#define FORWARD_FREE(name, type) \
    void name(type *handle) { if (handle && is_loaded()) build.name(handle); }
HANDLES(FORWARD_FREE)

const char *ritz_last_error(void)
{
    return is_loaded() ? build.ritz_last_error() : failure;
}

const char *ritz_version(void)
{
    return RITZ_VERSION;
}

const char *ritz_instruction_set(void)
{
    return is_loaded() ? build.ritz_instruction_set() : NULL;
}
