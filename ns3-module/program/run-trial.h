#ifndef OMR_RUN_TRIAL_H
#define OMR_RUN_TRIAL_H

#include "omr.h"

/// Runs one of a scenario's trials until its last packet has ended. The trace may be 0.
void RunTrial(omr_scenario scenario,
              uint32_t number,
              bool onStockChannel,
              omr_tally tally,
              omr_trace trace);

/// Ends the program on an error, which is the user's to mend. Returns false on OMR_END.
bool ExitOnError(omr_status status);

#endif // OMR_RUN_TRIAL_H
