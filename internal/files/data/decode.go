package data

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

const byteOrderMark = "\xef\xbb\xbf"

// decode gives a file's text in UTF-8, without its byte-order mark. A mark beats the named encoding.
func decode(content []byte, name string) ([]byte, error) {
	named, err := encodingNamed(name)
	if err != nil {
		return nil, err
	}
	text, marked := bytes.CutPrefix(content, []byte(byteOrderMark))
	if wide := wideEncoding(content); wide != nil {
		named = wide
	}
	switch {
	case named != nil && !marked:
		if text, err = named.NewDecoder().Bytes(content); err != nil {
			return nil, err
		}
		if at := bytes.IndexRune(text, utf8.RuneError); at >= 0 {
			return nil, fmt.Errorf("line %d: a character is damaged, or the file is in another encoding; save it as UTF-8", lineAt(text, at))
		}
		text = bytes.TrimPrefix(text, []byte(byteOrderMark))
	case bytes.IndexByte(text[:min(len(text), 512)], 0) >= 0:
	case !utf8.Valid(text):
		if text, err = decodeWestern(text, marked || name != ""); err != nil {
			return nil, err
		}
	}
	if at := bytes.IndexByte(text, 0); at >= 0 {
		return nil, fmt.Errorf("line %d: there is a NUL byte, so the file is binary or damaged; save it as UTF-8 text", lineAt(text, at))
	}
	return bytes.TrimSuffix(text, []byte("\x1a")), nil // DOS programs end a file so
}

// wideEncoding recognises UTF-16 and UTF-32 by their marks, and UTF-16 also by the zero halves of ASCII.
func wideEncoding(content []byte) encoding.Encoding {
	var zeros [2]int
	head := content[:min(len(content), 512)]
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	begins := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case begins("\xff\xfe\x00\x00"), begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case begins("\xff\xfe"), begins("\xfe\xff"), zeros[1] > len(head)/4 && zeros[0] <= len(head)/32:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > len(head)/4 && zeros[1] <= len(head)/32:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// encodingNamed is nil for UTF-8.
func encodingNamed(name string) (encoding.Encoding, error) {
	key := strings.ReplaceAll(strings.ToLower(name), "-", "")
	key = strings.TrimPrefix(strings.TrimPrefix(key, "windows"), "cp")
	windows := [...]*charmap.Charmap{
		charmap.Windows1250, charmap.Windows1251, charmap.Windows1252, charmap.Windows1253, charmap.Windows1254,
		charmap.Windows1255, charmap.Windows1256, charmap.Windows1257, charmap.Windows1258,
	}
	if len(key) == 4 && key >= "1250" && key <= "1258" {
		return windows[key[3]-'0'], nil
	}
	switch key {
	case "", "utf8":
		return nil, nil
	case "utf16", "utf16le":
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), nil
	case "utf16be":
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), nil
	case "latin1", "iso88591":
		return charmap.Windows1252, nil
	case "latin2", "iso88592":
		return charmap.ISO8859_2, nil
	case "874":
		return charmap.Windows874, nil
	case "437":
		return charmap.CodePage437, nil
	case "850":
		return charmap.CodePage850, nil
	case "macintosh", "macroman":
		return charmap.Macintosh, nil
	}
	return nil, errors.New("the encoding " + excerpt([]byte(name)) + " is not known; choose from utf-8, utf-16, utf-16be, " +
		"windows-1250 to windows-1258, windows-874, latin1, latin2, cp437, cp850 and macintosh, or save the file as UTF-8")
}

// decodeWestern reads text that is not UTF-8, if the code pages for Latin letters agree on what it says.
func decodeWestern(text []byte, mustBeUTF8 bool) ([]byte, error) {
	stray := -1
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRune(text[i:])
		if r == utf8.RuneError && size == 1 && stray < 0 {
			stray = i
		}
		mustBeUTF8 = mustBeUTF8 || size > 1
		i += size
	}
	for i, c := range text {
		if c >= utf8.RuneSelf && (mustBeUTF8 || !isPlainlyWestern(text, i)) {
			if mustBeUTF8 {
				i = stray
			}
			return nil, unknownCodePage(text, i)
		}
	}
	return charmap.Windows1252.NewDecoder().Bytes(text)
}

// isPlainlyWestern judges a byte above ASCII. In other scripts such bytes come in runs, away from Latin letters.
func isPlainlyWestern(text []byte, i int) bool {
	r := charmap.Windows1252.DecodeByte(text[i])
	if r == utf8.RuneError || r != charmap.Windows1250.DecodeByte(text[i]) || r != charmap.Windows1254.DecodeByte(text[i]) {
		return false
	}
	if text[i] == 0xa0 || text[i] == 0x80 { // the no-break space and the euro sign stand by digits
		return true
	}
	isLatin := func(j int) bool { return j >= 0 && j < len(text) && (text[j]|0x20)-'a' < 26 }
	inWord := isLatin(i-1) || isLatin(i+1)
	// Among these, the Mac's accented letters and the first bytes of Japanese look like Windows' punctuation.
	return inWord && (text[i] >= 0xb0 || text[i] == 0x92 && isLatin(i+1) && text[i+1] == 's')
}

func unknownCodePage(text []byte, at int) error {
	const delimiters = ",;\t|\"\r\n"
	word := text[bytes.LastIndexAny(text[:at], delimiters)+1:]
	if end := bytes.IndexAny(word, delimiters); end >= 0 {
		word = word[:end]
	}
	reading := func(page *charmap.Charmap) string {
		decoded, _ := page.NewDecoder().Bytes(word) // a code page decodes any byte
		return excerpt(decoded)
	}
	return fmt.Errorf(`line %d: the byte %#x is not UTF-8, and the file does not name its encoding; save it as UTF-8, or give read `+
		`encoding="windows-1252" for %s, "windows-1250" for %s or "windows-1251" for %s`, lineAt(text, at), text[at],
		reading(charmap.Windows1252), reading(charmap.Windows1250), reading(charmap.Windows1251))
}

// composed joins accents to their letters, so that labels that look the same are the same.
func composed(text string) string { return norm.NFC.String(text) }
