/* A law with state: V = rate * mean height, with a rate that depends on the number of steps taken.
 *
 * The environment can make it misbehave without changing a run's settings. After STEPS steps in
 * this process it raises SIGNAL, or hangs if that is 0. Given a `broken-from` time, its velocities
 * are NaN from then on. */
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "facetflow_plugin.h"

typedef struct {
    long steps, steps_here;
    double broken_from;
} Law;

static const FacetflowParameter parameters[] = {{"broken-from", "1e9", "When NaNs begin."}};

static int32_t create(const FacetflowValue *values, void **self, const FacetflowSink *error) {
    Law *law = calloc(1, sizeof *law);
    if (!law) return facetflow_fail(error, "out of memory");
    law->broken_from = values[0].number;
    *self = law;
    return FACETFLOW_OK;
}

static int32_t needs(const void *self, uint32_t *bits, const FacetflowSink *error) {
    *bits = FACETFLOW_NEEDS_MEAN_HEIGHT;
    return FACETFLOW_OK;
}

static int32_t begin_step(void *self, double time, const FacetflowTotals *totals,
                          const FacetflowSink *error) {
    Law *law = self;
    law->steps++;
    if (getenv("STEPS") && ++law->steps_here == atol(getenv("STEPS"))) {
        int signal = atoi(getenv("SIGNAL"));
        if (signal) raise(signal);
        else sleep(600);
    }
    return FACETFLOW_OK;
}

static int32_t save(const void *self, const FacetflowSink *state, const FacetflowSink *error) {
    state->write(state->context, &((const Law *)self)->steps, sizeof(long));
    return FACETFLOW_OK;
}

static int32_t restore(void *self, const uint8_t *state, size_t length, const FacetflowSink *error) {
    if (length != sizeof(long)) return facetflow_fail(error, "not our state");
    memcpy(&((Law *)self)->steps, state, length);
    return FACETFLOW_OK;
}

static int32_t velocities(const void *self, const FacetflowFacets *facets, double *velocity,
                          const FacetflowSink *error) {
    const Law *law = self;
    double rate = facets->time >= law->broken_from ? NAN : RATE + 0.1 * (law->steps % 7);
    for (size_t i = 0; i < facets->count; i++) velocity[i] = rate * facets->mean_height[i];
    return FACETFLOW_OK;
}

const FacetflowPlugin *facetflow_plugin(void) {
    static const FacetflowPlugin plugin = {
        .abi_version = FACETFLOW_ABI_VERSION,
        .size = sizeof(FacetflowPlugin),
        .kind = FACETFLOW_LAW,
        .name = "restless",
        .help = "A rate that changes with every step.",
        .parameters = parameters,
        .parameter_count = 1,
        .create = create,
        .destroy = free,
        .needs = needs,
        .begin_step = begin_step,
        .save = save,
        .restore = restore,
        .velocities = velocities,
    };
    return &plugin;
}
