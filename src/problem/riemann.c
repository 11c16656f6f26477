#include "problem/riemann.h"

#include "problem/states.h"

#include <math.h>

/* The velocity that gas loses towards a wave which brings it to `pressure`. */
static double slowing(const flow_domain *domain, const icosa_state *s, double pressure) {
  const double gamma = domain_gamma(domain), ratio = pressure / s->pressure;
  const double sound = state_sound_speed(domain, s);
  if (ratio > 1) return sound * (ratio - 1) / sqrt(gamma * ((gamma + 1) * ratio + gamma - 1) / 2);
  return gamma == 1 ? sound * log(ratio)
                    : 2 * sound / (gamma - 1) * expm1(log(ratio) * (gamma - 1) / (2 * gamma));
}

static double compression(double gamma, double ratio) {
  return ratio > 1 ? ((gamma + 1) * ratio + gamma - 1) / ((gamma - 1) * ratio + gamma + 1)
                   : pow(ratio, 1 / gamma);
}

void solve_riemann(const flow_domain *domain, const icosa_state sides[2], int axis,
                   icosa_state middle[2]) {
  enum { HALVINGS = 30 };
  const double closing = sides[0].velocity[axis] - sides[1].velocity[axis];
  double low = 1e-6 * fmin(sides[0].pressure, sides[1].pressure),
         high = 1e6 * fmax(sides[0].pressure, sides[1].pressure);
  for (int i = 0; i < HALVINGS; i++) {
    const double pressure = sqrt(low) * sqrt(high);
    *(slowing(domain, &sides[0], pressure) + slowing(domain, &sides[1], pressure) > closing
          ? &high
          : &low) = pressure;
  }
  for (int side = 0; side < 2; side++) {
    icosa_state *s = &middle[side];
    *s = sides[side];
    s->velocity[axis] += (side ? 1 : -1) * slowing(domain, s, high);
    s->density *= compression(domain_gamma(domain), high / s->pressure);
    s->pressure = high;
    s->temperature = high / (domain_gas_constant(domain) * s->density);
  }
}
