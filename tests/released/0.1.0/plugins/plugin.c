/* A facet velocity law for facetflow: V = rate * mean height. */
#include <math.h>
#include <stdlib.h>

#include "facetflow_plugin.h"

typedef struct {
    double rate;
} Law;

static const FacetflowParameter parameters[] = {
    {"rate", "1", "Velocity per unit of height."},
};

static int32_t create(const FacetflowValue *values, void **self, const FacetflowSink *error) {
    if (isnan(values[0].number)) return facetflow_fail(error, "parameter `rate` must be a number");
    Law *law = malloc(sizeof *law);
    if (!law) return facetflow_fail(error, "out of memory");
    law->rate = values[0].number;
    *self = law;
    return FACETFLOW_OK;
}

/* Arrays not asked for here may be NULL. Combine several with |. */
static int32_t needs(const void *self, uint32_t *bits, const FacetflowSink *error) {
    (void)self, (void)error;
    *bits = FACETFLOW_NEEDS_MEAN_HEIGHT;
    return FACETFLOW_OK;
}

/* The normal velocity of each facet of a batch. Positive is growth. */
static int32_t velocities(const void *self, const FacetflowFacets *facets, double *velocity,
                          const FacetflowSink *error) {
    const Law *law = self;
    (void)error;
    for (size_t i = 0; i < facets->count; i++) velocity[i] = law->rate * facets->mean_height[i];
    return FACETFLOW_OK;
}

const FacetflowPlugin *facetflow_plugin(void) {
    static const FacetflowPlugin plugin = {
        .abi_version = FACETFLOW_ABI_VERSION,
        .size = sizeof(FacetflowPlugin),
        .kind = FACETFLOW_LAW,
        .name = "my-plugin",
        .help = "V = rate * mean height.",
        .parameters = parameters,
        .parameter_count = sizeof parameters / sizeof *parameters,
        .create = create,
        .destroy = free,
        .needs = needs,
        .velocities = velocities,
    };
    return &plugin;
}
