/* A program from the time of ABI 1.0. Never change it: it stands for those of users. */
#include "omr.h"

#include <stdio.h>
#include <stdlib.h>

#define OK(call) ((call) < 0 ? (puts(omr_last_error()), exit(1)) : (void)0)

static omr_arrival air[8];
static size_t in_air;

static int32_t
position(void* context, uint32_t node, int64_t time_ns, double* x_m, double* y_m)
{
    (void)context, (void)time_ns;
    *x_m = 50.0 * node;
    *y_m = 0;
    return 0;
}

static int32_t
links(void* context,
      size_t count,
      const int64_t* times_ns,
      const uint32_t* from,
      const uint32_t* to,
      double* gains,
      int64_t* delays_ns)
{
    (void)context, (void)count, (void)times_ns, (void)from, (void)to, (void)gains, (void)delays_ns;
    return 1;
}

static int32_t
transmit(void* context, const omr_transmission* sent)
{
    (void)context;
    air[in_air++] = (omr_arrival){sizeof *air,
                                  1 - sent->node,
                                  sent->serial,
                                  sent->start_ns + 100,
                                  sent->duration_ns,
                                  1e-9};
    return 0;
}

static int32_t
event(void* context, const omr_event* happened)
{
    (void)context;
    if (happened->kind == OMR_EVENT_END)
    {
        printf("%u hop in %ld ns\n", happened->report->hops, (long)happened->report->delay_ns);
    }
    return 0;
}

int
main(void)
{
    struct
    {
        omr_scenario_info info;
        int guard[4];
    } described = {{.size = sizeof described.info}, {7, 7, 7, 7}};
    omr_host host = {sizeof host, NULL, position, links, transmit, event};
    omr_energy energy = {.size = sizeof energy};
    omr_scenario scenario;
    omr_network network;
    uint32_t first;
    uint64_t packet;
    int64_t due_ns;

    OK(omr_check_abi(OMR_ABI_MAJOR, OMR_ABI_MINOR));
    OK(omr_scenario_create(OMR_FORMAT_JSON, NULL, 0, &scenario));
    OK(omr_scenario_describe(scenario, &described.info));
    printf("prefix %ld ns, guard %d\n", (long)described.info.prefix_ns, described.guard[0]);
    OK(omr_network_create(scenario, 0, &host, &network));
    OK(omr_network_add_nodes(network, 2, &first));
    OK(omr_network_send(network, 0, 0, 1, 0, NULL, 0, &packet));
    while (omr_network_next_timer(network, &due_ns) == OMR_OK)
    {
        OK(omr_network_advance(network, due_ns));
        OK(omr_network_arrive(network, air, in_air));
        in_air = 0;
    }
    OK(omr_network_energy(network, 0, &energy));
    printf("%.0f uJ sent\n", energy.transmit_j * 1e6);
    return 0;
}
