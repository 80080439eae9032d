// As much Firmata as johnny-five needs to call a board ready. No pin is offered, so no message can drive one.
#pragma once
#include <stdint.h>

#define START_SYSEX 0xF0
#define END_SYSEX 0xF7

void firmata_announce(void);
void firmata_receive(uint8_t byte);
