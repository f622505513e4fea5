// Drives an SP0256-AL2. UNTESTED ON HARDWARE: it follows the data sheet, and is only known to compile.
//
//     chiptalk say "Hello" --chip sp0256-al2 --name phrase -o phrase.h
#include "phrase.h"

const uint8_t ADDRESS_PINS[] = {2, 3, 4, 5, 6, 7};  // A1 to A6; ground A7 and A8, and tie SE high
const uint8_t LOAD_PIN = 8, REQUEST_PIN = 9;        // /ALD and /LRQ

void send(uint8_t code) {
  while (digitalRead(REQUEST_PIN)) {}
  for (uint8_t place = 0; place < 6; place++) digitalWrite(ADDRESS_PINS[place], code >> place & 1);
  digitalWrite(LOAD_PIN, LOW);
  digitalWrite(LOAD_PIN, HIGH);
}

void setup() {
  for (uint8_t pin : ADDRESS_PINS) pinMode(pin, OUTPUT);
  digitalWrite(LOAD_PIN, HIGH);
  pinMode(LOAD_PIN, OUTPUT);
}

void loop() {
  delay(2000);
  for (size_t at = 0; at < sizeof spPHRASE; at++) send(pgm_read_byte(spPHRASE + at));
}
