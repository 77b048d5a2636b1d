version: 1
number: 1000-1999
rate: [10-500:1m, 500:30s]
hold: 1s-3s
codecs: ["3:AMR,PCMA", "1:PCMA"]
csv: numbers.csv
set:
  calling_category: payphone
  redirecting_number: {digits: "02005"}
max_failed: 0.1%
