# What OsmoPCU 1.1.0 is known to fail in the dialect sns. docs/osmo-pcu.md explains each.

# Data
unitdata/unknown-bvci: reports an unknown BVCI in BSSGP only, not in NS-STATUS

# Malformed PDUs
malformed/unknown-type-with-other-octets: reports a PDU of unknown type if what follows does not parse

# Unknown IEs
coding/alive-with-unknown-ie: answers an unknown IE with NS-STATUS instead of skipping it
coding/alive-ack-with-unknown-ie: answers an unknown IE with NS-STATUS instead of skipping it

# Procedures that IP does not have
block/not-on-ip: acknowledges NS-BLOCK on IP
unblock/not-on-ip: acknowledges NS-UNBLOCK on IP

# IP-SNS
sns/config-repeated: does not acknowledge a repeated last SNS-CONFIG
sns/add-duplicate-refused: follows its refusal with a second, positive SNS-ACK
sns/delete-by-address: acknowledges SNS-DELETE of an IP address, but goes on using it
sns/delete-one-after-another: garbles its list of endpoints when one that is not the last is deleted
sns/delete-middle-then-add-again: garbles its list of endpoints when one that is not the last is deleted
sns/change-weight-after-delete: garbles its list of endpoints when one that is not the last is deleted
sns/change-weight-to-no-signalling: accepts a change that leaves no signalling weight
sns/change-weight-to-no-data: accepts a change that leaves no data weight

# The same faults, as gbspec explore names them
explore/add-unacknowledged: see sns/delete-middle-then-add-again
explore/delete-unacknowledged: see sns/delete-one-after-another
explore/reweight-unacknowledged: see sns/change-weight-after-delete
