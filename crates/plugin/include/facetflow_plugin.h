/* The facetflow plugin interface, ABI version 1. C99 or C++11.
 *
 * A plugin is a shared library that exports one function, facetflow_plugin.
 *
 * Ownership. Whatever the host passes is the host's, and valid only during the call. The
 * descriptor and its strings are the plugin's, and constant for the life of the process: the host
 * never unloads a library. Neither side frees the other's memory. Text is UTF-8.
 *
 * Errors. A function returns FACETFLOW_OK, or writes a message to `error` and returns anything
 * else, as facetflow_fail does. No exception or longjmp may leave it.
 *
 * Threads. Functions that take a `const void *self` are called from several threads at once, in no
 * fixed order and sometimes twice. The others have their instance to themselves. Several instances
 * may run at the same time, so keep state in `self` and never in globals.
 *
 * Growth. A struct with a `size` gains fields only at its end; the others never change. New inputs
 * come with a new FACETFLOW_NEEDS_ bit, and a host refuses a bit that it does not know.
 */
#ifndef FACETFLOW_PLUGIN_H
#define FACETFLOW_PLUGIN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(_WIN32)
#define FACETFLOW_EXPORT __declspec(dllexport)
#else
#define FACETFLOW_EXPORT __attribute__((visibility("default")))
#endif

#define FACETFLOW_ABI_VERSION 1

enum { FACETFLOW_OK = 0, FACETFLOW_FAILED = 1 };
enum { FACETFLOW_LAW = 1, FACETFLOW_POLICY = 2 };

/* Inputs to compute, combined with |. An array that is not asked for may be NULL. */
enum {
    FACETFLOW_NEEDS_AREA = 1 << 0,
    FACETFLOW_NEEDS_PERIMETER = 1 << 1,
    FACETFLOW_NEEDS_SIDES = 1 << 2,
    FACETFLOW_NEEDS_CENTROID = 1 << 3,
    FACETFLOW_NEEDS_MEAN_HEIGHT = 1 << 4,
    FACETFLOW_NEEDS_EDGES = 1 << 5,      /* every edge_ array but edge_neighbour */
    FACETFLOW_NEEDS_NEIGHBOURS = 1 << 6, /* edge_neighbour, with EDGES */
    FACETFLOW_NEEDS_TOTALS = 1 << 7,
    FACETFLOW_NEEDS_RANDOM = 1 << 8,
    FACETFLOW_NEEDS_PERSISTENCE = 1 << 9, /* for a policy */
    /* For a law: each call of `velocities` has every facet of the surface, so `described` equals
     * `count`. A facet's index may differ from one call to the next. Since facetflow 0.2. */
    FACETFLOW_NEEDS_WHOLE_SURFACE = 1 << 10
};

/* Somewhere to put a message or saved state. Each write appends a copy of the bytes. */
typedef struct FacetflowSink {
    void *context;
    void (*write)(void *context, const void *bytes, size_t length);
} FacetflowSink;

/* A named setting that the plugin declares. */
typedef struct FacetflowParameter {
    const char *name;
    const char *default_value; /* NULL if the user must give one */
    const char *help;
} FacetflowParameter;

/* The value of a parameter: the user's, or else its default. */
typedef struct FacetflowValue {
    const char *text;
    double number; /* NaN unless the text is a finite number */
} FacetflowValue;

/* Sums over the whole surface at the start of the step. Zero without FACETFLOW_NEEDS_TOTALS. */
typedef struct FacetflowTotals {
    double facets;
    double area;
    double projected_area; /* of the periodic box */
    double edge_length;    /* each edge counted once */
    double mean_height;
    double own[4]; /* the law's own, from `sums` */
} FacetflowTotals;

/* A batch of facets as parallel arrays. Areas and lengths are true ones, in three dimensions. */
typedef struct FacetflowFacets {
    size_t size;
    size_t count;     /* facets that want a velocity */
    size_t described; /* those, then with FACETFLOW_NEEDS_NEIGHBOURS the facets around them */
    size_t edges;     /* edges of the first `count` facets */
    double time;
    FacetflowTotals totals;

    /* `described` values each. */
    const double (*normal)[3]; /* unit and upward; always given */
    const double *area;
    const double *perimeter;     /* holes included */
    const uint32_t *sides;       /* holes included */
    const double (*centroid)[2]; /* x and y, within the box */
    const double *mean_height;

    /* `count` fresh uniform draws from [0, 1), fixed by the run's seed. */
    const double *random;

    /* `count` + 1 values. Facet i has the edges from edge_start[i] up to edge_start[i + 1], loop
     * by loop, and lies on their left seen from above. */
    const uint32_t *edge_start;

    /* `edges` values each. */
    const double *edge_length;
    const bool *edge_convex;        /* true for a ridge, false for a valley */
    const double (*edge_normal)[3]; /* of the facet across the edge */
    const uint32_t *edge_previous;  /* the edge before this one in its loop */
    /* Whether the third edge at this edge's first junction is a ridge. That edge leads away from
     * the facet, with the previous edge's neighbour on its right and this edge's on its left. */
    const bool *edge_spoke_convex;
    const uint32_t *edge_neighbour; /* the facet across the edge, an index below `described` */
} FacetflowFacets;

/* One valid way for the facets of an event to part. */
typedef struct FacetflowResolution {
    /* The volume under the surface a moment later, less a part common to all candidates. */
    double volume;
    /* With FACETFLOW_NEEDS_PERSISTENCE: the law is evaluated on this candidate, and this is the
     * least growth of its new edges under those velocities over that under the present ones.
     * Below zero, the law undoes the candidate at once. One when there is no new edge. */
    double persistence;
    uint32_t first_edge; /* in the event's `edges` */
    uint32_t edge_count;
    uint32_t strips;       /* facets that run on from the point as strips, as in a gap opener */
    bool keeps_neighbours; /* the neutral pass */
} FacetflowResolution;

/* An edge that grows out of the event's point. */
typedef struct FacetflowNewEdge {
    double start_velocity[3]; /* of the junction at its start */
    double end_velocity[3];
    uint32_t left; /* an index into the event's `normal` */
    uint32_t right;
    bool convex;
} FacetflowNewEdge;

/* An ambiguous event: facets that meet at a point and can part in several ways. */
typedef struct FacetflowEvent {
    size_t size;
    size_t facet_count;
    size_t resolution_count; /* at least two */
    size_t edge_count;
    double time;
    double position[3];
    double random;             /* uniform in [0, 1), fixed by the run's seed and the event */
    const double (*normal)[3]; /* of each facet, counter-clockwise */
    const double *velocity;    /* the normal velocity of each facet */
    const FacetflowResolution *resolutions;
    const FacetflowNewEdge *edges;
} FacetflowEvent;

/* The descriptor. A law needs `velocities` and a policy `choose`; other functions may be NULL. */
typedef struct FacetflowPlugin {
    uint32_t abi_version; /* FACETFLOW_ABI_VERSION; first in every version */
    uint32_t size;        /* sizeof(FacetflowPlugin) */
    uint32_t kind;        /* FACETFLOW_LAW or FACETFLOW_POLICY */
    uint32_t parameter_count;
    const char *name;
    const char *help; /* its first line is the summary */
    const FacetflowParameter *parameters;

    /* Makes an instance from one value for each parameter, in the order declared. It runs once for
     * each simulation, and also when a pipeline is checked. Without it, `self` is NULL. */
    int32_t (*create)(const FacetflowValue *values, void **self, const FacetflowSink *error);
    /* Frees an instance whose `create` succeeded. */
    void (*destroy)(void *self);
    /* Sets the FACETFLOW_NEEDS_ bits. Asked once, after `create`. */
    int32_t (*needs)(const void *self, uint32_t *needs, const FacetflowSink *error);

    /* Called once before each step: the place to change state. */
    int32_t (*begin_step)(void *self, double time, const FacetflowTotals *totals,
                          const FacetflowSink *error);
    /* Writes the state to store with a checkpoint. Give both this and `restore`, or neither. */
    int32_t (*save)(const void *self, const FacetflowSink *state, const FacetflowSink *error);
    /* Takes back what `save` wrote, when a run resumes. `state` may be unaligned. */
    int32_t (*restore)(void *self, const uint8_t *state, size_t length, const FacetflowSink *error);

    /* Law: writes facets->count normal velocities. Positive is growth. */
    int32_t (*velocities)(const void *self, const FacetflowFacets *facets, double *velocities,
                          const FacetflowSink *error);
    /* Law with FACETFLOW_NEEDS_TOTALS: writes this batch's share of the four `own` totals. */
    int32_t (*sums)(const void *self, const FacetflowFacets *facets, double *sums,
                    const FacetflowSink *error);
    /* Policy: writes the index of the resolution to take. */
    int32_t (*choose)(const void *self, const FacetflowEvent *event, size_t *choice,
                      const FacetflowSink *error);
} FacetflowPlugin;

/* The one exported symbol. Called from any thread, any number of times. */
FACETFLOW_EXPORT const FacetflowPlugin *facetflow_plugin(void);

/* Reports an error: return facetflow_fail(error, "what is wrong"); */
static inline int32_t facetflow_fail(const FacetflowSink *error, const char *message) {
    error->write(error->context, message, strlen(message));
    return FACETFLOW_FAILED;
}

#ifdef __cplusplus
}
#endif

#endif
