#pragma once
#include "clocks.h"

SHARED int await_input(int fd, moment deadline);
