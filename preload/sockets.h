#pragma once
#include "board.h"

SHARED bool has_input(int fd, int flags);
SHARED void note_sending(unsigned datagrams);
SHARED void note_writing(int fd);
