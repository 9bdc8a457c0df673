/*
 * A host in plain C. Two relays, each too far from the sink, deliver a packet together.
 *
 *            relay
 *   source          sink
 *            relay
 *
 * Signals arrive without delay here, which keeps the event loop to a few lines.
 */
#include "omr.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum
{
    NODES = 4,
    SOURCE = 0,
    SINK = 3
};

static const double x_m[NODES] = {0, 80, 80, 190};
static const double y_m[NODES] = {0, 10, -10, 0};
static const char message[] = "21.5 C";

struct world
{
    omr_scenario_info info;
    omr_arrival air[NODES * NODES]; /* at most every node sends at once */
    size_t arrivals;
    int delivered;
};

static int
check(omr_status status)
{
    if (status < 0)
    {
        fprintf(stderr, "c-host: %s\n", omr_last_error());
        exit(EXIT_FAILURE);
    }
    return status == OMR_OK;
}

static double
gain(const struct world* world, uint32_t from, uint32_t to)
{
    double distance_m = fmax(1, hypot(x_m[from] - x_m[to], y_m[from] - y_m[to]));
    return world->info.gain_at_1m / pow(distance_m, world->info.path_loss_exponent);
}

static int32_t
on_position(void* world, uint32_t node, int64_t time_ns, double* x, double* y)
{
    (void)world, (void)time_ns;
    *x = x_m[node];
    *y = y_m[node];
    return 0;
}

static int32_t
on_links(void* world,
         size_t count,
         const int64_t* times_ns,
         const uint32_t* from,
         const uint32_t* to,
         double* gains,
         int64_t* delays_ns)
{
    (void)times_ns, (void)delays_ns;
    for (size_t i = 0; i < count; i++)
    {
        gains[i] = gain(world, from[i], to[i]);
    }
    return 0;
}

/* A callback may not call its network, so the arrivals wait for the main loop. */
static int32_t
on_transmit(void* context, const omr_transmission* sent)
{
    struct world* world = context;
    for (uint32_t node = 0; node < NODES; node++)
    {
        if (node != sent->node)
        {
            world->air[world->arrivals++] = (omr_arrival){
                .size = sizeof(omr_arrival),
                .node = node,
                .serial = sent->serial,
                .start_ns = sent->start_ns,
                .duration_ns = sent->duration_ns,
                .power_w = sent->power_w * gain(world, sent->node, node),
            };
        }
    }
    return 0;
}

static int32_t
on_event(void* context, const omr_event* event)
{
    struct world* world = context;
    if (event->kind == OMR_EVENT_DELIVER)
    {
        printf("\"%s\" arrived after %u hops and %.2f ms\n",
               (const char*)event->payload,
               (unsigned)event->hops,
               (double)event->time_ns / 1e6);
        world->delivered = event->hops == 2 && event->payload_length == sizeof message &&
                           memcmp(event->payload, message, sizeof message) == 0;
    }
    return 0;
}

int
main(void)
{
    struct world world = {.info = {.size = sizeof world.info}};
    const omr_host host = {
        .size = sizeof host,
        .context = &world,
        .position = on_position,
        .links = on_links,
        .transmit = on_transmit,
        .event = on_event,
    };
    const char settings[] = "{\"radio\": {\"duty_cycle\": 1}}";
    omr_scenario scenario;
    omr_network network;
    uint32_t first_node;
    uint64_t packet;
    int64_t due_ns;

    check(omr_check_abi(OMR_ABI_MAJOR, OMR_ABI_MINOR));
    check(omr_scenario_create(OMR_FORMAT_JSON, settings, strlen(settings), &scenario));
    check(omr_scenario_describe(scenario, &world.info));
    check(omr_network_create(scenario, 0, &host, &network));
    check(omr_network_add_nodes(network, NODES, &first_node));
    check(omr_network_send(network, 0, SOURCE, SINK, 0, message, sizeof message, &packet));

    while (check(omr_network_next_timer(network, &due_ns)))
    {
        check(omr_network_advance(network, due_ns));
        check(omr_network_arrive(network, world.air, world.arrivals));
        world.arrivals = 0;
    }

    check(omr_free(network));
    check(omr_free(scenario));
    return world.delivered ? EXIT_SUCCESS : EXIT_FAILURE;
}
