// Drives an SSI 263A. UNTESTED ON HARDWARE: it follows the data sheet, and is only known to compile.
//
//     chiptalk say "Hello" --chip ssi263 --name phrase -o phrase.h
#include "phrase.h"

const uint8_t DATA_PINS[] = {2, 3, 4, 5, 6, 7, 8, 9};  // D0 to D7
const uint8_t REGISTER_PINS[] = {10, 11, 12};          // RS0 to RS2
const uint8_t SELECT_PIN = A0, REQUEST_PIN = A1;       // /CS1 and A/R; tie CS0 high and R/W low
const uint8_t PHONEME = 0, CONTROL = 3, RECORD_BYTES = 5;

void set(uint8_t address, uint8_t value) {
  for (uint8_t place = 0; place < 8; place++) digitalWrite(DATA_PINS[place], value >> place & 1);
  for (uint8_t place = 0; place < 3; place++) digitalWrite(REGISTER_PINS[place], address >> place & 1);
  digitalWrite(SELECT_PIN, LOW);
  digitalWrite(SELECT_PIN, HIGH);
}

void setup() {
  for (uint8_t pin : DATA_PINS) pinMode(pin, OUTPUT);
  for (uint8_t pin : REGISTER_PINS) pinMode(pin, OUTPUT);
  digitalWrite(SELECT_PIN, HIGH);
  pinMode(SELECT_PIN, OUTPUT);
  pinMode(REQUEST_PIN, INPUT_PULLUP);
  set(CONTROL, 0x80);  // power down, and come up in mode 3 with a short pause
  set(PHONEME, 0xC0);
  set(CONTROL, 0x70);
}

void loop() {
  delay(2000);
  for (size_t at = 0; at < sizeof spPHRASE; at += RECORD_BYTES) {
    while (digitalRead(REQUEST_PIN)) {}
    for (int8_t address = RECORD_BYTES - 1; address >= 0; address--) set(address, pgm_read_byte(spPHRASE + at + address));
  }
}
