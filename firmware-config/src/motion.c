#include "motion.h"

#include <avr/interrupt.h>
#include <util/atomic.h>

#include "pins.h"

#define TICKS_PER_MS (TICKS_PER_S / 1000)
#define ONE_STEP (TICKS_PER_S * VELOCITY_SCALE)
#define HOME_DEBOUNCE_TICKS (10 * TICKS_PER_MS)

static volatile struct motion now;
static volatile int32_t wanted_velocity, ramp_per_ms;
static uint8_t encoder_phase;

// The two channels as 0, 1, 2, 3 round the quadrature cycle; it counts up when A leads.
static uint8_t phase_of(uint8_t pins) {
  uint8_t a = (pins & ENCODER_A) != 0, b = (pins & ENCODER_B) != 0;
  return b << 1 | (a ^ b);
}

static void count_encoder(uint8_t pins) {
  uint8_t phase = phase_of(pins);
  switch ((phase - encoder_phase) & 3) {
    case 1: now.counts++; break;
    case 3: now.counts--; break;
    case 2: now.encoder_errors++; break;  // both channels changed at once, so the direction is lost
  }
  encoder_phase = phase;
}

// The first contact is latched at once; bounces are told by the short opening before them.
static void latch_home(uint8_t pins) {
  static uint8_t open_ticks;
  if (pins & HOME) {
    if (open_ticks < HOME_DEBOUNCE_TICKS) open_ticks++;
    return;
  }
  if (open_ticks == HOME_DEBOUNCE_TICKS) {
    now.home_counts = now.counts;
    now.home_closings++;
  }
  open_ticks = 0;
}

// A pulse lasts one tick, and the direction is set at least a tick before it.
static void make_steps(void) {
  static int32_t owed;
  owed += now.velocity;
  if (PORTD & STEP) {
    PORTD &= ~STEP;
    return;
  }
  bool forward = owed > 0;
  if ((forward ? owed : -owed) <= ONE_STEP / 2) return;
  if (forward != ((PORTD & DIRECTION) != 0)) {
    PORTD ^= DIRECTION;
    return;
  }
  PORTD |= STEP;
  owed -= forward ? ONE_STEP : -ONE_STEP;
  now.steps += forward ? 1 : -1;
}

static void each_millisecond(void) {
  now.clock_ms++;
  if (now.dead_man_left_ms > 0) now.dead_man_left_ms--;
  if (now.dead_man_left_ms == 0) {
    PORTB &= ~PERMIT;
    wanted_velocity = 0;
  }
  int32_t change = wanted_velocity - now.velocity, limit = ramp_per_ms;
  now.velocity += change > limit ? limit : change < -limit ? -limit : change;
}

ISR(TIMER1_COMPA_vect) {
  static uint8_t ticks;
  uint8_t pins = PIND;
  count_encoder(pins);
  latch_home(pins);
  make_steps();
  if (++ticks == TICKS_PER_MS) {
    ticks = 0;
    each_millisecond();
  }
}

void motion_start(void) {
  DDRD |= STEP | DIRECTION;
  DDRB |= PERMIT;
  PORTD |= ENCODER_A | ENCODER_B | HOME;  // pull-ups
  PORTB |= ENCODER_ALARM;
  __builtin_avr_delay_cycles(F_CPU / 1000);  // for them to charge the cables
  encoder_phase = phase_of(PIND);
  OCR1A = F_CPU / 8 / TICKS_PER_S - 1;
  TCCR1B = _BV(WGM12) | _BV(CS11);
  TIMSK1 = _BV(OCIE1A);
}

void motion_drive(int32_t velocity, int32_t ramp, bool permit) {
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    wanted_velocity = velocity;
    ramp_per_ms = ramp;
    now.dead_man_left_ms = DEAD_MAN_MS;
    if (permit) PORTB |= PERMIT;
    else PORTB &= ~PERMIT;
  }
}

struct motion motion_read(void) {
  struct motion copy;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { copy = now; }
  return copy;
}

uint8_t motion_clock_ms(void) { return now.clock_ms; }
