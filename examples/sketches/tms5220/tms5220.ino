// Drives a TMS5220 by Speak External. UNTESTED ON HARDWARE: it follows the data sheet, and is only known to compile.
//
//     chiptalk say "Hello" --chip tms5220 --name phrase -o phrase.h
#include "phrase.h"

const uint8_t DATA_PINS[] = {2, 3, 4, 5, 6, 7, 8, 9};  // from the lowest bit, which TI calls D7, to its D0
const uint8_t WRITE_PIN = 10, READY_PIN = 11;          // /WS and /READY; tie /RS high, and pull /READY up
const uint8_t SPEAK_EXTERNAL = 0x60;

// /READY stays high while the chip's FIFO is full, so this also paces the data.
void send(uint8_t value) {
  for (uint8_t place = 0; place < 8; place++) digitalWrite(DATA_PINS[place], value >> place & 1);
  digitalWrite(WRITE_PIN, LOW);
  delayMicroseconds(2);
  while (digitalRead(READY_PIN)) {}
  digitalWrite(WRITE_PIN, HIGH);
  delayMicroseconds(20);
}

void setup() {
  for (uint8_t pin : DATA_PINS) pinMode(pin, OUTPUT);
  digitalWrite(WRITE_PIN, HIGH);
  pinMode(WRITE_PIN, OUTPUT);
}

void loop() {
  delay(2000);  // for the FIFO to empty: until then, a command would be taken as data
  send(SPEAK_EXTERNAL);
  for (size_t at = 0; at < sizeof spPHRASE; at++) send(pgm_read_byte(spPHRASE + at));
}
