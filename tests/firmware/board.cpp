/* Watches a sketch that runs on Arduino's own core, in simavr.
 *
 * The linker's --wrap sends three of its calls through here, and each goes on to the real one.
 * The plant is a lag with dead time, driven by what the PWM and the direction pin really hold.
 * At the end, one line is printed for each sample: time, reading, signed duty, missed samples.
 */
#include <Arduino.h>
#include <avr/sleep.h>

extern float setpoint;
extern uint32_t missedSamples;

static struct { uint32_t time; int reading, duty; uint8_t missed; } seen[SAMPLES];
static int n;
static float level;

/* Start 0.1 s before micros() wraps round. */
extern "C" volatile unsigned long timer0_overflow_count;
void initVariant() { timer0_overflow_count = (1UL << 22) - 100; }

extern "C" {
int __real_analogRead(uint8_t pin);
void __real_analogWrite(uint8_t pin, int duty);
void __real_loop();

int __wrap_analogRead(uint8_t pin)
{
    seen[n].time = micros();
    __real_analogRead(pin);
    return seen[n].reading = (int)(400.5f + level);
}

void __wrap_analogWrite(uint8_t pin, int duty)
{
    __real_analogWrite(pin, duty);
    /* Pin 9 is PB1, on timer 1. Pin 8 is PB0. */
    const int power = !(DDRB & 2) ? 0 : TCCR1A & _BV(COM1A1) ? OCR1A : PORTB & 2 ? 255 : 0;
    seen[n].duty = PORTB & DDRB & 1 ? -power : power;
    seen[n].missed = missedSamples;
    level = 0.875f * level + (n < 2 ? 0 : 0.1875f * seen[n - 2].duty);
    n++;
}

void __wrap_loop()
{
    static bool held = false;
    setpoint = n < SAMPLES / 2 ? 65 : 20;
    if (n == HOLD_AT && !held) {
        held = true;
        delay(HOLD_MILLIS); /* something else holds the loop up */
    }
    __real_loop();
    if (n < SAMPLES) return;

    Serial.flush();
    Serial.begin(2000000);
    for (int i = 0; i < SAMPLES; i++) {
        Serial.print('@');
        const long row[] = {(long)(seen[i].time - seen[0].time), seen[i].reading, seen[i].duty};
        for (long value : row) {
            Serial.print(value);
            Serial.print(' ');
        }
        Serial.println(seen[i].missed);
    }
    Serial.flush();
    cli(); /* simavr ends when the chip sleeps and cannot be woken */
    sleep_enable();
    sleep_cpu();
}
}
