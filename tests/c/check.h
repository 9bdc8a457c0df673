/* Counts checks, and reports each that fails. */
#ifndef CHECK_H
#define CHECK_H

#include "omr.h"

#include <stdio.h>
#include <string.h>

static int passed;
static int failed;

static void
record(int holds, int line, const char* claim)
{
    if (holds)
    {
        passed++;
        return;
    }
    failed++;
    printf("line %d: %s\n    last error: %s\n", line, claim, omr_last_error());
}

#define CHECK(claim) record(claim, __LINE__, #claim)
#define OK(call) CHECK((call) == OMR_OK)
/* The call fails with the status, and with a text that holds the words. */
#define FAILS(status, words, call) CHECK((call) == (status) && strstr(omr_last_error(), words))

#define ARGUMENT OMR_ERROR_ARGUMENT
#define SIZED(type, name)                                                                          \
    type name;                                                                                     \
    memset(&name, 0, sizeof name);                                                                 \
    name.size = sizeof name

static int
summary(void)
{
    size_t handles = 1;
    OK(omr_handle_count(&handles));
    CHECK(handles == 0);
    printf("%d passed, %d failed\n", passed, failed);
    return failed > 0;
}

#endif /* CHECK_H */
