/* Every export, with every kind of bad argument. Built as C99, and again as C++. */
#include "check.h"

#include <math.h>

/* How the host behaves. */
static enum
{
    WELL,
    NAN_POSITION,
    NAN_GAIN,
    REFUSES,
    REENTERS
} behaviour;
static omr_network network;
static omr_network neighbour;
static omr_transmission last_sent;

static int32_t
on_position(void* context, uint32_t node, int64_t time_ns, double* x_m, double* y_m)
{
    (void)context, (void)time_ns;
    *x_m = behaviour == NAN_POSITION ? NAN : 50.0 * node;
    *y_m = 0;
    if (behaviour == REENTERS)
    {
        FAILS(OMR_ERROR_BUSY, "in a call", omr_network_advance(network, time_ns));
        FAILS(OMR_ERROR_BUSY, "in a call", omr_free(network));
        OK(omr_network_advance(neighbour, 5));
    }
    return behaviour == REFUSES ? 42 : 0;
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
    (void)context, (void)delays_ns;
    CHECK(count == 1 && times_ns[0] == 540000 && from[0] == 1 && to[0] == 2);
    gains[0] = behaviour == NAN_GAIN ? NAN : 0;
    return 0;
}

static int32_t
on_transmit(void* context, const omr_transmission* transmission)
{
    CHECK(context == (void*)1);
    last_sent = *transmission;
    return 0;
}

static omr_host
good_host(void)
{
    SIZED(omr_host, host);
    host.context = (void*)1; /* not a pointer at all, as a foreign language may pass */
    host.position = on_position;
    host.links = on_links;
    host.transmit = on_transmit;
    return host;
}

static omr_scenario
scenario_of(const char* json)
{
    omr_scenario scenario = 0;
    OK(omr_scenario_create(OMR_FORMAT_JSON, json, strlen(json), &scenario));
    return scenario;
}

/* Frees its scenario at once: a network does not need it. */
static omr_network
network_of_three(void)
{
    omr_scenario scenario = scenario_of("{}");
    omr_host host = good_host();
    omr_network made = 0;
    uint32_t first = 9;
    OK(omr_network_create(scenario, 0, &host, &made));
    OK(omr_free(scenario));
    OK(omr_network_add_nodes(made, 3, &first));
    CHECK(first == 0);
    return made;
}

static void
test_versions(void)
{
    CHECK(strcmp(omr_last_error(), "") == 0);
    CHECK(strcmp(omr_version(), EXPECTED_VERSION) == 0);
    OK(omr_check_abi(OMR_ABI_MAJOR, OMR_ABI_MINOR));
    FAILS(OMR_ERROR_ABI, "needs ABI 2.0", omr_check_abi(2, 0));
    FAILS(OMR_ERROR_ABI, "needs ABI 1.", omr_check_abi(1, OMR_ABI_MINOR + 1));
    FAILS(ARGUMENT, "NULL", omr_handle_count(NULL));
}

/* Each export that takes a handle, with otherwise good arguments. */
static void
test_bad_handle(omr_handle bad, const char* words)
{
    omr_scenario scenario = scenario_of("{}");
    omr_network good_network = network_of_three();
    omr_host host = good_host();
    omr_handle out;
    omr_tally tally;
    omr_trace trace;
    char buffer[8];
    size_t length;
    uint32_t first;
    uint64_t id;
    int64_t time_ns;
    SIZED(omr_scenario_info, info);
    SIZED(omr_node, node);
    SIZED(omr_packet, packet);
    SIZED(omr_energy, energy);
    OK(omr_tally_create(scenario, &tally));
    OK(omr_trace_create(scenario, "/dev/null", &trace));

#define REFUSED(call) FAILS(OMR_ERROR_HANDLE, words, call)
    REFUSED(omr_free(bad));
    REFUSED(omr_scenario_copy(bad, &out));
    REFUSED(omr_scenario_set(bad, "seed", "1"));
    REFUSED(omr_scenario_describe(bad, &info));
    REFUSED(omr_trial_create(bad, 0, &out));
    REFUSED(omr_trial_node(bad, 0, 0, &node));
    REFUSED(omr_trial_next_packet(bad, &packet));
    REFUSED(omr_network_create(bad, 0, &host, &out));
    REFUSED(omr_network_add_nodes(bad, 1, &first));
    REFUSED(omr_network_make_sink(bad, 0));
    REFUSED(omr_network_send(bad, 0, 0, 1, 0, NULL, 0, &id));
    REFUSED(omr_network_arrive(bad, NULL, 0));
    REFUSED(omr_network_advance(bad, 0));
    REFUSED(omr_network_next_timer(bad, &time_ns));
    REFUSED(omr_network_energy(bad, 0, &energy));
    REFUSED(omr_tally_create(bad, &out));
    REFUSED(omr_tally_add(bad, good_network));
    REFUSED(omr_tally_add(tally, bad));
    REFUSED(omr_write(bad, OMR_FORMAT_JSON, buffer, sizeof buffer, &length));
    REFUSED(omr_warnings(bad, buffer, sizeof buffer, &length));
    REFUSED(omr_trace_create(bad, "/dev/null", &out));
    REFUSED(omr_trace_attach(bad, good_network));
    REFUSED(omr_trace_attach(trace, bad));
    REFUSED(omr_trace_finish(bad));
    FAILS(OMR_ERROR_HANDLE, "is a tally, which", omr_network_advance(tally, 0));
    FAILS(OMR_ERROR_HANDLE, "is a network, which", omr_scenario_copy(good_network, &out));

    OK(omr_free(scenario));
    OK(omr_free(good_network));
    OK(omr_free(trace));
    OK(omr_free(tally));
}

static void
test_writer(omr_handle handle)
{
    char buffer[8192];
    size_t length = 0;
    FAILS(OMR_ERROR_BUFFER, "needs", omr_write(handle, OMR_FORMAT_JSON, NULL, 0, &length));
    memset(buffer, '#', sizeof buffer);
    FAILS(OMR_ERROR_BUFFER, "needs", omr_write(handle, OMR_FORMAT_JSON, buffer, length, &length));
    CHECK(buffer[0] == '#');
    OK(omr_write(handle, OMR_FORMAT_JSON, buffer, length + 1, &length));
    CHECK(strlen(buffer) == length && buffer[length + 1] == '#' && strstr(buffer, "\"seed\": 1,"));
    FAILS(ARGUMENT, "buffer is NULL", omr_write(handle, OMR_FORMAT_JSON, NULL, 9000, &length));
    FAILS(ARGUMENT,
          "length is NULL",
          omr_write(handle, OMR_FORMAT_JSON, buffer, sizeof buffer, NULL));
    FAILS(ARGUMENT, "format 99", omr_write(handle, 99, buffer, sizeof buffer, &length));
}

static void
test_scenarios(void)
{
    omr_scenario scenario = scenario_of("");
    omr_scenario other;
    char buffer[8192];
    size_t length;
    SIZED(omr_scenario_info, info);
    SIZED(omr_setting, setting);

    FAILS(ARGUMENT, "data is NULL", omr_scenario_create(OMR_FORMAT_JSON, NULL, 2, &other));
    FAILS(ARGUMENT, "scenario is NULL", omr_scenario_create(OMR_FORMAT_JSON, "{}", 2, NULL));
    FAILS(ARGUMENT, "limit", omr_scenario_create(OMR_FORMAT_JSON, "{}", (size_t)-1, &other));
    FAILS(ARGUMENT, "format 3", omr_scenario_create(OMR_FORMAT_TEXT, "{}", 2, &other));
    FAILS(OMR_ERROR_SCENARIO, "line 1", omr_scenario_create(OMR_FORMAT_JSON, "{", 1, &other));
    FAILS(OMR_ERROR_SCENARIO, "wire", omr_scenario_create(OMR_FORMAT_PROTOBUF, "{", 1, &other));
    FAILS(ARGUMENT, "NULL", omr_scenario_copy(scenario, NULL));
    FAILS(ARGUMENT, "NULL", omr_scenario_set(scenario, NULL, "1"));
    FAILS(ARGUMENT, "NULL", omr_scenario_set(scenario, "seed", NULL));
    FAILS(OMR_ERROR_SCENARIO,
          "radio.outage must",
          omr_scenario_set(scenario, "radio.outage", "NaN"));
    FAILS(ARGUMENT, "NULL", omr_scenario_describe(scenario, NULL));
    FAILS(ARGUMENT, "NULL", omr_setting_describe(0, NULL));
    FAILS(OMR_ERROR_SCENARIO,
          "trials must",
          omr_scenario_create(OMR_FORMAT_TOML, "trials=0", 8, &other));
    FAILS(ARGUMENT, "NULL", omr_scenario_load(NULL, &other));
    FAILS(ARGUMENT, "NULL", omr_scenario_load("none.toml", NULL));
    FAILS(OMR_ERROR_SCENARIO, "none.toml", omr_scenario_load("none.toml", &other));
    FAILS(ARGUMENT, "NULL", omr_warnings(scenario, buffer, sizeof buffer, NULL));
    FAILS(OMR_ERROR_BUFFER, "needs 1", omr_warnings(scenario, buffer, 0, &length));
    test_writer(scenario);

    OK(omr_scenario_copy(scenario, &other));
    OK(omr_scenario_set(other, "radio.profile", "802.11g"));
    OK(omr_scenario_describe(scenario, &info));
    CHECK(info.prefix_ns == 24000);
    OK(omr_write(other, OMR_FORMAT_PROTOBUF, buffer, sizeof buffer, &length));
    OK(omr_free(other));
    OK(omr_scenario_create(OMR_FORMAT_PROTOBUF, buffer, length, &other));
    OK(omr_scenario_describe(other, &info));
    CHECK(info.prefix_ns == 800 && info.bandwidth_hz == 16.25e6);
    OK(omr_scenario_set(other, "radio.tones", "8"));
    FAILS(OMR_ERROR_SCENARIO, "radio.tones needs", omr_scenario_describe(other, &info));

    OK(omr_setting_describe(0, &setting));
    CHECK(strcmp(setting.key, "version") == 0 && setting.type == OMR_SETTING_INTEGER);
    CHECK(omr_setting_describe(UINT32_MAX, &setting) == OMR_END);
    setting.size--;
    FAILS(ARGUMENT, "sizeof", omr_setting_describe(0, &setting));
    info.size = 0;
    FAILS(ARGUMENT, "sizeof", omr_scenario_describe(scenario, &info));
    OK(omr_free(scenario));
    OK(omr_free(other));
}

static void
test_trials(void)
{
    omr_scenario scenario = scenario_of("{\"flows\": [{\"start_s\": 2}]}");
    omr_trial trial;
    SIZED(omr_node, node);
    SIZED(omr_packet, packet);

    FAILS(ARGUMENT, "NULL", omr_trial_create(scenario, 0, NULL));
    OK(omr_trial_create(scenario, 0, &trial));
    FAILS(ARGUMENT, "NULL", omr_trial_node(trial, 0, 0, NULL));
    FAILS(ARGUMENT, "time -1", omr_trial_node(trial, 0, -1, &node));
    OK(omr_trial_node(trial, 1, 0, &node));
    CHECK(node.is_sink && node.x_m == 2000);
    CHECK(omr_trial_node(trial, 99999, 0, &node) == OMR_END);
    node.size = 4;
    FAILS(ARGUMENT, "sizeof", omr_trial_node(trial, 0, 0, &node));

    FAILS(ARGUMENT, "NULL", omr_trial_next_packet(trial, NULL));
    packet.size--;
    FAILS(ARGUMENT, "sizeof", omr_trial_next_packet(trial, &packet));
    packet.size++;
    OK(omr_trial_next_packet(trial, &packet));
    CHECK(packet.time_ns == 2000000000 && packet.sink == 1 && packet.payload_bytes == 100);
    CHECK(omr_trial_next_packet(trial, &packet) == OMR_END);
    OK(omr_free(scenario));
    OK(omr_free(trial));
}

static void
test_networks(void)
{
    omr_scenario scenario = scenario_of("{}");
    omr_host host = good_host();
    omr_network other;
    uint32_t first;
    uint64_t id;
    int64_t time_ns;
    SIZED(omr_energy, energy);

    FAILS(ARGUMENT, "NULL", omr_network_create(scenario, 0, NULL, &other));
    FAILS(ARGUMENT, "NULL", omr_network_create(scenario, 0, &host, NULL));
    host.transmit = NULL;
    FAILS(ARGUMENT, "transmit is NULL", omr_network_create(scenario, 0, &host, &other));
    host.size = 8;
    FAILS(ARGUMENT, "sizeof", omr_network_create(scenario, 0, &host, &other));
    OK(omr_free(scenario));

    network = network_of_three();
    OK(omr_network_advance(network, 100));
    FAILS(OMR_ERROR_TIME, "from 100 ns to 99 ns", omr_network_advance(network, 99));
    FAILS(ARGUMENT, "limit", omr_network_advance(network, INT64_MAX));
    FAILS(ARGUMENT, "NULL", omr_network_add_nodes(network, 1, NULL));
    FAILS(ARGUMENT, "limit", omr_network_add_nodes(network, UINT32_MAX, &first));
    FAILS(ARGUMENT, "no node 3", omr_network_make_sink(network, 3));
    FAILS(OMR_ERROR_TIME, "backwards", omr_network_send(network, 99, 0, 1, 0, "x", 1, &id));
    FAILS(ARGUMENT, "NULL", omr_network_send(network, 100, 0, 1, 0, NULL, 1, &id));
    FAILS(ARGUMENT, "NULL", omr_network_send(network, 100, 0, 1, 0, "x", 1, NULL));
    FAILS(ARGUMENT, "limit", omr_network_send(network, 100, 0, 1, 0, "x", 65536, &id));
    FAILS(ARGUMENT, "no node 7", omr_network_send(network, 100, 0, 7, 0, "x", 1, &id));
    FAILS(ARGUMENT, "NULL", omr_network_next_timer(network, NULL));
    CHECK(omr_network_next_timer(network, &time_ns) == OMR_END);
    FAILS(ARGUMENT, "NULL", omr_network_energy(network, 0, NULL));
    FAILS(ARGUMENT, "no node 3", omr_network_energy(network, 3, &energy));
    energy.size = 8;
    FAILS(ARGUMENT, "sizeof", omr_network_energy(network, 0, &energy));
    OK(omr_free(network));
}

static void
test_arrivals(void)
{
    /* As a later header might have it. */
    struct
    {
        omr_arrival known;
        double added;
    } longer[2];
    SIZED(omr_arrival, arrival);

    network = network_of_three();
    arrival.start_ns = 10;
    arrival.duration_ns = 10;
    arrival.power_w = NAN;
    FAILS(ARGUMENT, "NaN", omr_network_arrive(network, &arrival, 1));
    arrival.power_w = INFINITY;
    FAILS(ARGUMENT, "Inf", omr_network_arrive(network, &arrival, 1));
    arrival.power_w = 1;
    FAILS(ARGUMENT, "NULL", omr_network_arrive(network, NULL, 1));
    FAILS(ARGUMENT, "limit", omr_network_arrive(network, &arrival, (size_t)-1));
    arrival.size = 8;
    FAILS(ARGUMENT, "sizeof", omr_network_arrive(network, &arrival, 1));

    arrival.size = sizeof longer[0];
    longer[0].known = longer[1].known = arrival;
    longer[1].known.start_ns = 9;
    FAILS(OMR_ERROR_TIME, "arrival 1", omr_network_arrive(network, &longer[0].known, 2));
    longer[1].known.start_ns = 11;
    OK(omr_network_arrive(network, &longer[0].known, 2));
    FAILS(OMR_ERROR_TIME, "from 11 ns", omr_network_arrive(network, &arrival, 1));
    longer[1].known.size = 0;
    FAILS(ARGUMENT, "size in arrival 1", omr_network_arrive(network, &longer[0].known, 2));
    OK(omr_free(network));
}

static void
test_failed_network_has_no_figures(void)
{
    omr_scenario scenario = scenario_of("{}");
    omr_tally tally;
    int64_t time_ns;
    SIZED(omr_energy, energy);
    OK(omr_tally_create(scenario, &tally));
    FAILS(OMR_ERROR_CALLBACK, "host failed", omr_network_energy(network, 0, &energy));
    FAILS(OMR_ERROR_CALLBACK, "host failed", omr_network_next_timer(network, &time_ns));
    FAILS(OMR_ERROR_CALLBACK, "host failed", omr_tally_add(tally, network));
    OK(omr_free(tally));
    OK(omr_free(scenario));
}

static void
test_callbacks(void)
{
    uint64_t id;
    SIZED(omr_arrival, arrival);

    network = network_of_three();
    neighbour = network_of_three();
    behaviour = REENTERS;
    OK(omr_network_send(network, 0, 0, 1, 0, NULL, 0, &id));
    behaviour = WELL;

    /* Node 1 receives, and node 2 senses its busy tone. */
    OK(omr_network_advance(network, 240000));
    arrival.node = 1;
    arrival.serial = last_sent.serial;
    arrival.start_ns = last_sent.start_ns;
    arrival.duration_ns = last_sent.duration_ns;
    arrival.power_w = 1e-9;
    OK(omr_network_arrive(network, &arrival, 1));
    OK(omr_network_send(network, 300000, 2, 1, 0, NULL, 0, &id));
    behaviour = NAN_GAIN;
    FAILS(OMR_ERROR_CALLBACK,
          "node 1 to node 2 has gain NaN",
          omr_network_advance(network, 900000));
    behaviour = WELL;
    FAILS(OMR_ERROR_CALLBACK, "gain NaN", omr_network_advance(network, 900000));
    test_failed_network_has_no_figures();
    OK(omr_free(network));

    OK(omr_network_advance(neighbour, 6));
    behaviour = REFUSES;
    FAILS(OMR_ERROR_CALLBACK, "returned 42", omr_network_send(neighbour, 6, 0, 1, 0, NULL, 0, &id));
    OK(omr_free(neighbour));

    network = network_of_three();
    behaviour = NAN_POSITION;
    FAILS(OMR_ERROR_CALLBACK,
          "node 1: position (NaN",
          omr_network_send(network, 0, 0, 1, 0, NULL, 0, &id));
    behaviour = WELL;
    OK(omr_free(network));
}

static void
test_tallies(void)
{
    omr_scenario scenario = scenario_of("{}");
    omr_tally tally;
    network = network_of_three();
    FAILS(ARGUMENT, "NULL", omr_tally_create(scenario, NULL));
    OK(omr_tally_create(scenario, &tally));
    test_writer(tally);
    OK(omr_tally_add(tally, network));
    OK(omr_free(tally));

    OK(omr_scenario_set(scenario, "seed", "2"));
    OK(omr_tally_create(scenario, &tally));
    FAILS(ARGUMENT, "another scenario", omr_tally_add(tally, network));
    OK(omr_free(tally));
    OK(omr_free(network));
    OK(omr_free(scenario));
}

static void
test_traces(void)
{
    omr_scenario scenario = scenario_of("{}");
    omr_trace trace;
    uint64_t id;
    network = network_of_three();
    FAILS(ARGUMENT, "NULL", omr_trace_create(scenario, NULL, &trace));
    FAILS(ARGUMENT, "NULL", omr_trace_create(scenario, "/dev/null", NULL));
    FAILS(OMR_ERROR_FILE, "none/a.trace", omr_trace_create(scenario, "none/a.trace", &trace));
    OK(omr_trace_create(scenario, "/dev/full", &trace));
    OK(omr_trace_attach(trace, network));
    FAILS(ARGUMENT, "has a trace already", omr_trace_attach(trace, network));
    FAILS(OMR_ERROR_FILE, "no space", omr_trace_finish(trace));
    FAILS(ARGUMENT, "finished already", omr_trace_finish(trace));
    OK(omr_free(trace));
    OK(omr_network_send(network, 0, 0, 1, 0, NULL, 0, &id)); /* it outlives its trace */

    OK(omr_scenario_set(scenario, "seed", "2"));
    OK(omr_trace_create(scenario, "/dev/null", &trace));
    FAILS(ARGUMENT, "another scenario", omr_trace_attach(trace, network));
    OK(omr_free(trace));
    OK(omr_free(network));
    OK(omr_free(scenario));
}

int
main(void)
{
    omr_network freed;
    test_versions();
    freed = network_of_three();
    OK(omr_free(freed));
    test_bad_handle(freed, "freed");
    test_bad_handle(0, "never made");
    test_bad_handle(UINT64_MAX, "never made");
    test_scenarios();
    test_trials();
    test_networks();
    test_arrivals();
    test_callbacks();
    test_tallies();
    test_traces();
    return summary();
}
