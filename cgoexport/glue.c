#include "glue.h"

#include <pthread.h>

/*
 * An export runs on its caller's thread, so each thread sees its own errors. They are not
 * in a __thread array: Go's libraries use the static TLS block, where dlopen has little room.
 */
static pthread_key_t last_error;

__attribute__((constructor)) static void
make_last_error(void)
{
    pthread_key_create(&last_error, free);
}

void
glue_set_error(const char* text, size_t length)
{
    free(pthread_getspecific(last_error));
    pthread_setspecific(last_error, strndup(text, length));
}

const char*
omr_last_error(void)
{
    const char* text = pthread_getspecific(last_error);
    return text ? text : "";
}

const char*
glue_keep(const char* text)
{
    static struct kept
    {
        const char* text;
        struct kept* next;
    } * all;
    struct kept* added = malloc(sizeof *added);
    if (added)
    {
        added->text = text;
        added->next = __atomic_exchange_n(&all, added, __ATOMIC_RELAXED);
    }
    return text;
}

int32_t
glue_position(uintptr_t glue, uint32_t node, int64_t time_ns)
{
    glue_host* g = (glue_host*)glue;
    return g->host.position(g->host.context, node, time_ns, &g->x_m, &g->y_m);
}

int32_t
glue_links(uintptr_t glue,
           size_t count,
           const int64_t* times_ns,
           const uint32_t* ends,
           double* gains,
           int64_t* delays_ns)
{
    glue_host* g = (glue_host*)glue;
    return g->host.links(g->host.context, count, times_ns, ends, ends + count, gains, delays_ns);
}

int32_t
glue_transmit(uintptr_t glue, const uint8_t* bytes)
{
    glue_host* g = (glue_host*)glue;
    omr_transmission transmission = g->transmission;
    transmission.bytes = bytes;
    return g->host.transmit(g->host.context, &transmission);
}

int32_t
glue_event(uintptr_t glue, const uint8_t* payload, const omr_packet_report* report)
{
    glue_host* g = (glue_host*)glue;
    omr_event event = g->event;
    event.payload = payload;
    event.report = report;
    return g->host.event(g->host.context, &event);
}

glue_nodes
glue_candidates(uintptr_t glue,
                size_t count,
                const int64_t* times_ns,
                const uint32_t* senders,
                double gain)
{
    glue_host* g = (glue_host*)glue;
    glue_nodes answer = {0, NULL, SIZE_MAX}; /* so that leaving it out is an error */
    answer.status = g->medium.candidates(g->host.context,
                                         count,
                                         times_ns,
                                         senders,
                                         gain,
                                         &answer.nodes,
                                         &answer.found);
    return answer;
}

int32_t
glue_keep_air(uintptr_t glue, uint64_t oldest_serial)
{
    glue_host* g = (glue_host*)glue;
    return g->medium.keep_air(g->host.context, oldest_serial, &g->medium.max_delay_ns);
}
