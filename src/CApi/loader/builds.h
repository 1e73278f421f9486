#ifndef RITZ_BUILDS_H
#define RITZ_BUILDS_H

/* The name of the best build that this processor can run, or NULL if it can run none. */
__attribute__((visibility("hidden"))) const char *best_build(void);

#endif
