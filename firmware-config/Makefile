# Needs Debian 12's gcc-avr and avr-libc. Another compiler builds a working image, but not the same bytes.
CFLAGS = -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu11 -Os -Wall -Wextra -Werror
SOURCES = $(sort $(wildcard src/*.c))

define build
	elf=$$(mktemp) && avr-gcc $(CFLAGS) -o $$elf $(SOURCES) && avr-objcopy -O ihex -R .eeprom $$elf && tr -d '\r' <$$elf $(1); status=$$?; rm -f $$elf; exit $$status
endef

katrack.hex: $(SOURCES) $(wildcard src/*.h) Makefile
	$(call build,>$@)

.PHONY: check
check:
	@$(call build,| cmp - katrack.hex)
	@echo 'katrack.hex matches its source'
