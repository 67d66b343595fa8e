#pragma once
#include "clocks.h"

SHARED long stepped_futex(uint32_t *word, int operation, uint32_t value, const struct timespec *time, long other_word, long bits);
