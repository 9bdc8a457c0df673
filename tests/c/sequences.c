/*
 * Random sequences of calls, with good and bad arguments. None may be a fault in the library, and
 * each error has a text. Usage: sequences [COUNT [FIRST_SEED]]
 */
#include "check.h"

#include <math.h>
#include <stdlib.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define ANY(array) (array)[below(COUNT(array))]
#define SMALL_FIELD "\"field\": {\"distance_m\": 100, \"margin_m\": 50}"

enum
{
    SCENARIOS,
    NETWORKS,
    OTHERS,
    KINDS
};

static uint64_t state;
static omr_handle handles[KINDS][2];
static int64_t now_ns;
static omr_transmission last_sent;
static int successes;
static int deliveries;

static uint32_t
below(size_t limit)
{
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((state >> 33) % limit);
}

static int
rarely(void)
{
    return below(60) == 0;
}

static omr_handle
handle(int kind)
{
    return handles[rarely() ? (int)below(KINDS) : kind][below(8) == 0];
}

/* Frees what was in the place, but leaves the stale handle should the call fail. */
static omr_handle*
place(int kind)
{
    omr_handle* old = &handles[kind][below(8) == 0];
    omr_free(*old);
    return rarely() ? NULL : old;
}

static uint32_t
node(void)
{
    static const uint32_t odd[] = {99, OMR_BROADCAST, OMR_BROADCAST, OMR_BROADCAST - 1};
    return below(12) == 0 ? ANY(odd) : below(6);
}

static double
number(double usual)
{
    static const double odd[] = {0, -1, NAN, INFINITY, 1e308, 5e-324};
    return rarely() ? ANY(odd) : usual;
}

static int64_t
later(void)
{
    static const int64_t odd[] = {-1, 0, INT64_MAX, INT64_MIN};
    static const int64_t steps[] = {0, 1, 24000, 120000, 1000000, 5000000};
    return rarely() ? ANY(odd) : (now_ns += ANY(steps));
}

static int32_t
on_position(void* context, uint32_t index, int64_t time_ns, double* x_m, double* y_m)
{
    (void)context, (void)time_ns;
    *x_m = 40.0 * index;
    *y_m = below(3000) == 0 ? number(NAN) : below(10);
    return 0;
}

static int32_t
on_links(void* context,
         size_t count,
         const int64_t* times_ns,
         const uint32_t* from,
         const uint32_t* to,
         double* gains,
         int64_t* delays_ns)
{
    (void)context, (void)times_ns;
    for (size_t i = 0; i < count; i++) /* now and then against the promise of equal answers */
    {
        gains[i] = rarely() ? 1e300 * below(2) : 1e-9 / pow(1 + fabs((double)from[i] - to[i]), 3);
        delays_ns[i] = rarely() ? below(50000) : 100;
    }
    return 0;
}

static int32_t
on_transmit(void* context, const omr_transmission* transmission)
{
    (void)context;
    last_sent = *transmission;
    return below(3000) == 0;
}

static int32_t
on_event(void* context, const omr_event* event)
{
    (void)context;
    deliveries += event->kind == OMR_EVENT_DELIVER;
    if (below(500) == 0)
    {
        CHECK(omr_network_advance(handle(NETWORKS), 0) != OMR_ERROR_INTERNAL);
    }
    return 0;
}

static int32_t
on_candidates(void* context,
              size_t count,
              const int64_t* times_ns,
              const uint32_t* senders,
              double gain,
              const uint32_t** nodes,
              size_t* found)
{
    static const uint32_t all[] = {0, 1, 2, 3, 4, 5, 5};
    (void)context, (void)count, (void)times_ns, (void)senders, (void)gain;
    *nodes = all;
    *found = rarely() ? below(8) : 6;
    return 0;
}

static omr_status
change_a_setting(void)
{
    static const char* const changes[][2] = {
        {"protocol", "geraf"},
        {"protocol", "omr"},
        {"protocol", "omr-adaptive"},
        {"radio.detection", "fading"},
        {"radio.rach", "sinr"},
        {"radio.duty_cycle", "1"},
        {"radio.profile", "802.11g"},
        {"radio.threshold_db", "-50"},
        {"radio.turnaround_s", "1e-6"},
        {"radio.sleep_cycle_s", "1e-6"},
        {"radio.idle_power_mw", "0"},
        {"omr.positions", "learned"},
        {"omr.advertise_interval_s", "0.01"},
        {"omr.rach_slots", "1"},
        {"omr.rach_slots", "70"},
        {"omr.queue_packets", "1"},
        {"omr.max_backoffs", "0"},
        {"omr.forwarding", "hop-count"},
        {"omr.forwarding", "strip"},
        {"geraf.control_frame_s", "5e-5"},
        {"geraf.data_frame_s", "5e-5"},
        {"flows.0.sink", "x"},
        {"flows.0.sink", ""},
        {"", ""},
        {"trials", "-1"},
    };
    const char* const* change = ANY(changes);
    return omr_scenario_set(handle(SCENARIOS), change[0], rarely() ? NULL : change[1]);
}

static omr_status
create_a_network(void)
{
    uint32_t first = 0;
    SIZED(omr_host, host);
    SIZED(omr_medium, medium);
    host.position = on_position;
    host.links = on_links;
    host.transmit = on_transmit;
    host.event = on_event;
    medium.candidates = on_candidates;
    medium.max_delay_ns = 50000;
    omr_handle* made = place(NETWORKS);
    omr_status status =
        below(2) ? omr_network_create(handle(SCENARIOS), below(9), &host, made)
                 : omr_network_create_pulling(handle(SCENARIOS), below(9), &host, &medium, made);
    return status == OMR_OK ? omr_network_add_nodes(*made, 6, &first) : status;
}

static omr_status
pass_on_a_signal(void)
{
    SIZED(omr_arrival, arrival);
    arrival.node = node();
    arrival.serial = below(4) ? last_sent.serial - below(8) / 7 : 0;
    arrival.start_ns = below(2) ? now_ns : later();
    arrival.duration_ns = below(8) ? last_sent.duration_ns : below(9000000);
    arrival.power_w = number(1e-10);
    return omr_network_arrive(handle(NETWORKS), &arrival, 1);
}

static omr_status
drive_a_network(void)
{
    static const char payload[200];
    uint64_t id = 0;
    int64_t due_ns = 0;
    SIZED(omr_energy, energy);
    switch (below(16))
    {
    case 0:
    case 1:
        return omr_network_send(handle(NETWORKS),
                                later(),
                                node(),
                                node(),
                                0,
                                payload,
                                below(200),
                                &id);
    case 2:
        return below(2) ? omr_network_make_sink(handle(NETWORKS), node())
                        : omr_network_share_position(handle(NETWORKS), node());
    case 3:
        return omr_network_set_budget(handle(NETWORKS),
                                      node(),
                                      number(below(2) ? INFINITY : 1e-4 * below(20)));
    case 4:
        return below(4) ? omr_network_energy(handle(NETWORKS), node(), &energy)
                        : omr_network_advertise(handle(NETWORKS), later(), node());
    case 5:
    case 6:
        return omr_network_advance(handle(NETWORKS), later());
    case 7:
    case 8:
    case 9:
        if (omr_network_next_timer(handle(NETWORKS), &due_ns) == OMR_OK &&
            due_ns < now_ns + 100000000 && due_ns > now_ns)
        {
            now_ns = due_ns;
        }
        return omr_network_advance(handle(NETWORKS), now_ns);
    default:
        return pass_on_a_signal();
    }
}

static omr_status
use_another_object(void)
{
    static char text[1 << 16];
    size_t length = 0;
    SIZED(omr_run_options, options);
    SIZED(omr_progress, progress);
    SIZED(omr_packet, packet);
    SIZED(omr_packet_row, row);
    SIZED(omr_node, placed);
    switch (below(18))
    {
    case 0:
    case 1:
        return omr_tally_create(handle(SCENARIOS), place(OTHERS));
    case 2:
        return omr_trial_create(handle(SCENARIOS), below(9), place(OTHERS));
    case 3:
        return omr_trace_create(handle(SCENARIOS), "/dev/null", place(OTHERS));
    case 4:
        return omr_run_start(handle(SCENARIOS), &options, place(OTHERS));
    case 5:
        return omr_campaign_create(handle(SCENARIOS),
                                   "[{\"key\": \"seed\", \"spec\": \"1:2\"}]",
                                   NULL,
                                   place(OTHERS));
    case 6:
    case 7:
        return omr_tally_add(handle(OTHERS), handle(NETWORKS));
    case 8:
        return below(2) ? omr_trace_attach(handle(OTHERS), handle(NETWORKS))
                        : omr_trace_finish(handle(OTHERS));
    case 9:
        return below(2) ? omr_trial_node(handle(OTHERS), node(), later(), &placed)
                        : omr_trial_next_packet(handle(OTHERS), &packet);
    case 10:
        return below(2) ? omr_run_wait(handle(OTHERS), 1000, &progress)
                        : omr_run_next_packets(handle(OTHERS), &row, 1, &length);
    case 11:
        return omr_campaign_next_task(handle(OTHERS), text, sizeof text, &length);
    case 12:
        return below(2) ? omr_campaign_put(handle(OTHERS), text, below(99))
                        : omr_run_start_task(text, below(999), 1, place(OTHERS));
    case 13:
        return omr_warnings(handle(below(KINDS)), text, sizeof text, &length);
    case 14:
        return below(8) ? change_a_setting() : create_a_network();
    default:
        return omr_write(handle(below(KINDS)), below(7), text, below(sizeof text), &length);
    }
}

static void
run_sequence(uint64_t seed)
{
    /* Hop counts take two settings, which random changes would seldom bring together. */
    static const char* const starts[] = {
        "{" SMALL_FIELD "}",
        "{" SMALL_FIELD "}",
        "{" SMALL_FIELD ", \"protocol\": \"omr-adaptive\"}",
        "{" SMALL_FIELD
        ", \"protocol\": \"omr-adaptive\", \"omr\": {\"forwarding\": \"hop-count\"}}",
    };
    const char* start = starts[seed % COUNT(starts)];
    state = seed;
    now_ns = 0;
    memset(&last_sent, 0, sizeof last_sent);
    OK(omr_scenario_create(OMR_FORMAT_JSON, start, strlen(start), &handles[SCENARIOS][0]));
    for (int call = 0; call < 600; call++)
    {
        omr_status status = call < 6    ? change_a_setting()
                            : call == 6 ? create_a_network()
                            : below(12) ? drive_a_network()
                                        : use_another_object();
        successes += status == OMR_OK;
        if (status == OMR_ERROR_INTERNAL || (status < 0 && !*omr_last_error()))
        {
            printf("seed %llu, call %d: ", (unsigned long long)seed, call);
            CHECK(!"a fault");
            break;
        }
    }
    for (size_t i = 0; i < 2 * KINDS; i++)
    {
        omr_free(handles[i / 2][i % 2]);
    }
}

int
main(int argc, char* argv[])
{
    const uint64_t count = argc > 1 ? strtoull(argv[1], NULL, 10) : 300;
    const uint64_t first = argc > 2 ? strtoull(argv[2], NULL, 10) : 0;
    for (uint64_t seed = first; seed < first + count; seed++)
    {
        run_sequence(seed);
    }
    printf("%d calls succeeded, and delivered %d packets\n", successes, deliveries);
    CHECK(deliveries > 0);
    return summary();
}
