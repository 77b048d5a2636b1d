package codec

// kind is what is known about one codec type.
type kind struct {
	codec   Codec
	name    string
	aliases string   // other spellings, folded as Parse folds them
	family  Codec    // zero when the type stands alone
	modes   []string // by bit of Modes
	rtp     string   // encoding name in SDP
	pt      uint8    // the static payload type, or the dynamic one that we propose
	clock   int      // of RTP, in hertz
	band    band
	bitRate int  // in bit/s on the bearer, of the fastest mode
	nb      bool // Nb framing can carry it
}

// band is a codec's audio bandwidth, given as its sampling rate in hertz.
type band int

const (
	noAudio    band = 0
	narrowband band = 8000
	wideband   band = 16000
)

var (
	adpcmModes = []string{"16", "24", "32", "40"}
	g728Modes  = []string{"9.6", "12.8", "16"}
	g729Modes  = []string{"6.4", "8", "11.8", "A", "H", "F", "G"}
	amrModes   = []string{"4.75", "5.15", "5.9", "6.7", "7.4", "7.95", "10.2", "12.2"}
	wbModes    = []string{"6.6", "8.85", "12.65", "14.25", "15.85", "18.25", "19.85", "23.05", "23.85"}
)

// kinds is in the order of All. For an encoding name that several types share,
// the first is the one that SDP maps to.
var kinds = [...]kind{
	{PCMA, "PCMA", "G711A G711ALAW ALAW", Codec{}, nil, "PCMA", 8, 8000, narrowband, 64000, true},
	{PCMU, "PCMU", "G711U G711ULAW G711MU G711MULAW G711Μ ULAW MULAW", Codec{}, nil, "PCMU", 0, 8000, narrowband, 64000, true},
	{AMRWB, "AMR-WB", "UMTSAMRWB G7222", AMRWB, wbModes, "AMR-WB", 97, 16000, wideband, 23850, true},
	{AMR, "AMR", "UMTSAMR2 AMR2 AMRNB", AMR, amrModes, "AMR", 96, 8000, narrowband, 12200, true},
	{G722, "G722", "", Codec{}, nil, "G722", 9, 8000, wideband, 64000, false},
	{G729, "G729", "G729A", G729, g729Modes, "G729", 18, 8000, narrowband, 11800, false},
	{G729B, "G729B", "G729AB G729ANNEXB", G729, g729Modes, "G729", 18, 8000, narrowband, 11800, false},
	{G723, "G723", "G7231", G723, nil, "G723", 4, 8000, narrowband, 6300, false},
	{G723A, "G723A", "G7231A G7231ANNEXA", G723, nil, "G723", 4, 8000, narrowband, 6300, false},
	{G726, "G726", "", Codec{}, adpcmModes, "", 0, 8000, narrowband, 40000, false},
	{G727, "G727", "", Codec{}, adpcmModes, "", 0, 8000, narrowband, 40000, false},
	{G728, "G728", "", Codec{}, g728Modes, "G728", 15, 8000, narrowband, 16000, false},
	{GSMEFR, "GSM-EFR", "EFR", Codec{}, nil, "GSM-EFR", 98, 8000, narrowband, 12200, false},
	{GSMFR, "GSM-FR", "GSM FR", Codec{}, nil, "GSM", 3, 8000, narrowband, 13000, false},
	{GSMHR, "GSM-HR", "HR GSMHR08", Codec{}, nil, "GSM-HR-08", 99, 8000, narrowband, 5600, false},
	{UMTSAMR, "UMTS-AMR", "", AMR, amrModes, "AMR", 96, 8000, narrowband, 12200, true},
	{FRAMR, "FR-AMR", "AMRFR", AMR, amrModes, "AMR", 96, 8000, narrowband, 12200, true},
	{HRAMR, "HR-AMR", "AMRHR", AMR, amrModes[:6], "AMR", 96, 8000, narrowband, 7950, true},
	{OHRAMR, "OHR-AMR", "", AMR, amrModes, "AMR", 96, 8000, narrowband, 12200, true},
	{FRAMRWB, "FR-AMR-WB", "", AMRWB, wbModes, "AMR-WB", 97, 16000, wideband, 23850, true},
	{OFRAMRWB, "OFR-AMR-WB", "", AMRWB, wbModes, "AMR-WB", 97, 16000, wideband, 23850, true},
	{OHRAMRWB, "OHR-AMR-WB", "", AMRWB, wbModes, "AMR-WB", 97, 16000, wideband, 23850, true},
	{TDMAEFR, "TDMA-EFR", "", Codec{}, nil, "AMR", 96, 8000, narrowband, 7400, false},
	{PDCEFR, "PDC-EFR", "", Codec{}, nil, "AMR", 96, 8000, narrowband, 6700, false},
	{PCMA56, "PCMA56", "G711A56", Codec{}, nil, "PCMA", 8, 8000, narrowband, 64000, false},
	{PCMU56, "PCMU56", "G711U56", Codec{}, nil, "PCMU", 0, 8000, narrowband, 64000, false},
	{ClearMode, "CLEARMODE", "", Codec{}, nil, "CLEARMODE", 100, 8000, noAudio, 64000, false},
	{MuMe, "MuMe", "", Codec{}, nil, "CLEARMODE", 100, 8000, noAudio, 64000, true},
	{EVS, "EVS", "UMTSEVS", Codec{}, nil, "EVS", 110, 16000, wideband, 24400, true},
}

var unknown = kind{clock: 8000}

// kindIndex holds a place in kinds, plus one, by organisation and type.
var kindIndex = func() (index [ETSI + 1][256]uint8) {
	for i, k := range kinds {
		index[k.codec.Organisation()][k.codec.Type()] = uint8(i + 1)
	}
	return index
}()

func (c Codec) kind() *kind {
	org, typ := c.Organisation(), c.Type()
	if org > ETSI || org == 0 && c != ClearMode || kindIndex[org][typ] == 0 {
		return &unknown
	}
	return &kinds[kindIndex[org][typ]-1]
}

// All returns a new list of every known codec, the commonest first.
func All() List {
	all := make(List, len(kinds))
	for i := range kinds {
		all[i] = kinds[i].codec
	}
	return all
}
