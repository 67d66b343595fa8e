# Judges pcu.py: npx gbspec run --config examples/pcu.yaml
product: { name: Example PCU, version: 1.0 }
command: python3 pcu.py {GBSPEC_TEMPLATE}
template: pcu.template.ini

nsei: 2001
nsvci: [11, 12]
bvci: [10, 20, 30]

# The template passes the timers and retries to the PCU. They are short, for a quick run.
timers: { reset: 800ms, block: 800ms, test: 2s, alive: 600ms }
retries: { reset: 2, block: 2, unblock: 2, alive: 4 }
bssgpTimers: { t1: 1, t2: 1.5 }
tolerance: { floor: 250ms }

operator:
  block: { stdin: block }
  unblock: { stdin: unblock }
  reset: { stdin: reset }
  bvcBlock: { stdin: bvc-block }
  bvcUnblock: { stdin: bvc-unblock }
  uplink: { stdin: "uplink {GBSPEC_TLLI} {GBSPEC_LLC}" }
