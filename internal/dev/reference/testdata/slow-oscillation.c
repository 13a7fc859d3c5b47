// Simulates the network slow-oscillation and prints its table. It shares no code with mesosweep.
// README.md gives the commands, and shows how the result converges in the step.
//
//   slow-oscillation heun|euler STEP_MS SECONDS SEED
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// The model, in mV and ms.
enum { N = 1000, K = 1000 };
static const float tau = 20, vt = 15, delta = 1.5, threshold = 25, reset = -5, mu = 21, sigma = 6.7;
static const float adapt_a = 0.3, adapt_b = 6, adapt_tau = 200, weight = 0.03, delay_min = 1, delay_tau = 2;

// The estimate: bins of 0.5 ms after 2 s of warm-up, and segments of 4 s with frequencies up to 512 Hz.
enum { BINS_PER_S = 2000, WARMUP = 2 * BINS_PER_S, SEGMENT_S = 4, SEGMENT = SEGMENT_S * BINS_PER_S, FREQS = 512 * SEGMENT_S };

// A ring of this many steps holds the pulses in flight.
enum { SLOTS = 8192 };

static struct { uint16_t target, delay; } synapses[N][2 * K]; // by source
static int out_degree[N];
static uint8_t pulses[SLOTS][N];
static float v[N], w[N], noise[N];
static uint32_t state[4][N]; // one generator for each neuron, so that the loops vectorise

static void connect(double step) {
  for (int target = 0; target < N; target++) {
    for (int k = 0; k < K; k++) {
      int source = drand48() * N, i = out_degree[source]++;
      synapses[source][i].target = target;
      synapses[source][i].delay = fmin(round((delay_min - delay_tau * log(1 - drand48())) / step), SLOTS - 1);
    }
  }
}

// draw_noise fills noise with normal numbers: Marsaglia's xorshift128, and the Box-Muller transform.
static void draw_noise(void) {
  static float uniform[N];
  for (int i = 0; i < N; i++) {
    uint32_t t = state[0][i] ^ (state[0][i] << 11), last = state[3][i];
    state[0][i] = state[1][i];
    state[1][i] = state[2][i];
    state[2][i] = last;
    state[3][i] = last ^ (last >> 19) ^ t ^ (t >> 8);
    uniform[i] = (int)((state[3][i] >> 8) + 1) * 0x1p-24f;
  }
  for (int i = 0; i < N / 2; i++) {
    float radius = sqrtf(-2 * logf(uniform[i])), angle = 2 * (float)M_PI * uniform[N / 2 + i];
    noise[i] = radius * cosf(angle);
    noise[N / 2 + i] = radius * cosf(angle - (float)M_PI_2);
  }
}

static inline float drift_v(float v, float w) { return (-v + delta * expf((fminf(v, threshold) - vt) / delta) + mu - w) / tau; }
static inline float drift_w(float v, float w) { return (adapt_a * fminf(v, threshold) - w) / adapt_tau; }

// advance takes one step and returns its spikes. The drift at the predicted end has the share `late`:
// a half in Heun's rule, and none in Euler's.
static int advance(long now, float step, float late) {
  uint8_t *arriving = pulses[now % SLOTS];
  float spread = sigma * sqrtf(step / tau);
  draw_noise();
  for (int i = 0; i < N; i++) {
    float kick = spread * noise[i] + weight * arriving[i], dv = drift_v(v[i], w[i]), dw = drift_w(v[i], w[i]);
    float v_end = v[i] + step * dv + kick, w_end = w[i] + step * dw;
    v[i] = v_end + late * step * (drift_v(v_end, w_end) - dv);
    w[i] = w_end + late * step * (drift_w(v_end, w_end) - dw);
  }
  memset(arriving, 0, N);
  int spikes = 0;
  for (int i = 0; i < N; i++) {
    if (v[i] < threshold) continue;
    v[i] = reset;
    w[i] += adapt_b;
    spikes++;
    for (int s = 0; s < out_degree[i]; s++) pulses[(now + synapses[i][s].delay) % SLOTS][synapses[i][s].target]++;
  }
  return spikes;
}

// welch estimates the two-sided spectrum from half-overlapping Hann windows, by Goertzel's recurrence.
static void welch(const double *rate, int bins, double mean, double *power) {
  static double twice_cos[FREQS];
  for (int f = 0; f < FREQS; f++) twice_cos[f] = 2 * cos(2 * M_PI * f / SEGMENT);
  int segments = 2 * bins / SEGMENT - 1;
  for (int s = 0; s < segments; s++) {
    double a[FREQS] = {0}, b[FREQS] = {0};
    for (int t = 0; t < SEGMENT; t++) {
      double x = (rate[s * SEGMENT / 2 + t] - mean) * (1 - cos(2 * M_PI * t / SEGMENT)) / 2;
      for (int f = 0; f < FREQS; f++) {
        double next = x + twice_cos[f] * a[f] - b[f];
        b[f] = a[f];
        a[f] = next;
      }
    }
    for (int f = 0; f < FREQS; f++) power[f] += (a[f] * a[f] + b[f] * b[f] - twice_cos[f] * a[f] * b[f]) / (0.375 * SEGMENT * BINS_PER_S * segments);
  }
}

// cycle_frequency returns the mean frequency of the power in the five points around the highest.
static double cycle_frequency(const double *power) {
  int top = 2;
  for (int f = top; f < FREQS - 2; f++) top = power[f] > power[top] ? f : top;
  double sum = 0, moment = 0;
  for (int f = top - 2; f <= top + 2; f++) sum += power[f], moment += f * power[f];
  return moment / sum / SEGMENT_S;
}

static void print_table(int seconds, double mean, const double *power) {
  puts("population,seconds,rate_hz,cycle_hz,lo_hz,hi_hz,power");
  for (int band = 0; band < 24; band++) {
    double low = 2 * exp2(band / 3.0), high = 2 * exp2((band + 1) / 3.0), sum = 0;
    int first = ceil(low * SEGMENT_S - 1e-6), end = ceil(high * SEGMENT_S - 1e-6);
    for (int f = first; f < end; f++) sum += power[f];
    printf("E,%d,%g,%.4f,%g,%g,%.5g\n", seconds, mean, cycle_frequency(power), low, high, sum / (end - first));
  }
}

int main(int argc, char **argv) {
  if (argc != 5) {
    fputs("usage: slow-oscillation heun|euler STEP_MS SECONDS SEED\n", stderr);
    return 2;
  }
  float late = strcmp(argv[1], "heun") == 0 ? 0.5 : 0;
  int steps_per_bin = round(1000.0 / BINS_PER_S / atof(argv[2])), seconds = atoi(argv[3]), bins = seconds * BINS_PER_S;
  double step = 1000.0 / BINS_PER_S / steps_per_bin, mean = 0, *rate = calloc(bins, sizeof *rate), power[FREQS] = {0};
  srand48(atol(argv[4]));
  connect(step);
  for (int i = 0; i < N; i++) {
    v[i] = reset + (vt - reset) * drand48();
    for (int word = 0; word < 4; word++) state[word][i] = mrand48();
  }
  long now = 0;
  for (int bin = -WARMUP; bin < bins; bin++) {
    int spikes = 0;
    for (int i = 0; i < steps_per_bin; i++) spikes += advance(now++, step, late);
    if (bin < 0) continue;
    rate[bin] = (double)spikes * BINS_PER_S / N;
    mean += rate[bin] / bins;
  }
  welch(rate, bins, mean, power);
  print_table(seconds, mean, power);
}
