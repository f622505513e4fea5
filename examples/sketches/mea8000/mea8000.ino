// Drives an MEA8000 by Philips' routine. UNTESTED ON HARDWARE: it follows their notes, and is only known to compile.
//
//     chiptalk say "Hello" --chip mea8000 --name phrase -o phrase.h
#include "phrase.h"

const uint8_t DATA_PINS[] = {2, 3, 4, 5, 6, 7, 8, 9};                // D0 to D7
const uint8_t COMMAND_PIN = 10, ENABLE_PIN = 11, REQUEST_PIN = 12;  // A0, /CE and /REQ; ground /W and /REQEN
const uint8_t STOP = 0x1A, HEADER_BYTES = 4, FRAME_BYTES = 4;

void strobe(bool isCommand, uint8_t value) {
  for (uint8_t place = 0; place < 8; place++) digitalWrite(DATA_PINS[place], value >> place & 1);
  digitalWrite(COMMAND_PIN, isCommand);
  digitalWrite(ENABLE_PIN, LOW);
  digitalWrite(ENABLE_PIN, HIGH);
}

void send(uint8_t value) {
  while (digitalRead(REQUEST_PIN)) {}
  strobe(false, value);
}

// Gives the length of the speech file.
uint16_t play(const uint8_t *file) {
  uint16_t length = pgm_read_byte(file) << 8 | pgm_read_byte(file + 1);
  strobe(true, STOP);
  for (uint16_t at = HEADER_BYTES - 1; at < length; at++) send(pgm_read_byte(file + at));  // the pitch, and the frames
  for (uint8_t at = 0; at < FRAME_BYTES; at++) send(0);  // a dummy frame, which starts when the last real one has ended
  while (digitalRead(REQUEST_PIN)) {}
  strobe(true, STOP);
  return length;
}

void setup() {
  for (uint8_t pin : DATA_PINS) pinMode(pin, OUTPUT);
  digitalWrite(ENABLE_PIN, HIGH);
  pinMode(ENABLE_PIN, OUTPUT);
  pinMode(COMMAND_PIN, OUTPUT);
  pinMode(REQUEST_PIN, INPUT_PULLUP);
}

void loop() {
  delay(2000);
  for (size_t at = 0; at < sizeof spPHRASE;) at += play(spPHRASE + at);
}
