package data

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"net/url"
	"path"
	"strings"
)

// parts are the files in a workbook's archive, by partKey.
type parts map[string]*zip.File

// partKey is the same for every way to write the name of a part.
func partKey(name string) string {
	if plain, err := url.PathUnescape(name); err == nil {
		name = plain
	}
	return path.Join("/", strings.ToLower(strings.ReplaceAll(name, `\`, "/")))
}

// read gives the XML of a part to use, if the workbook has that part.
func (p parts) read(key string, use func(*xml.Decoder) error) error {
	if p[key] == nil {
		return nil
	}
	file, err := p[key].Open()
	if err != nil {
		return damaged(err)
	}
	buffered := bufio.NewReader(file)
	head, _ := buffered.Peek(16) // the decoder meets any error again
	var text io.Reader = buffered
	wide := wideEncoding(head)
	if wide != nil {
		text = wide.NewDecoder().Reader(text)
	}
	d := xml.NewDecoder(text)
	d.CharsetReader = func(name string, input io.Reader) (io.Reader, error) {
		if wide != nil || strings.HasPrefix(strings.ToLower(name), "utf") {
			return input, nil
		}
		named, err := encodingNamed(name)
		if named == nil {
			return input, err
		}
		return named.NewDecoder().Reader(input), nil
	}
	return errors.Join(use(d), file.Close())
}

// decode fills target from a part, if the workbook has it.
func (p parts) decode(key string, target any) error {
	return p.read(key, func(d *xml.Decoder) error {
		if err := d.Decode(target); err != nil {
			return damaged(err)
		}
		return nil
	})
}

// relationship points from one part to another.
type relationship struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

type relationships []relationship

// relationships gives those of a part, or of the whole archive for "/". Their targets are keys.
func (p parts) relationships(key string) (relationships, error) {
	var all struct {
		List relationships `xml:"Relationship"`
	}
	folder, name := path.Split(key)
	err := p.decode(folder+"_rels/"+name+".rels", &all)
	for i, r := range all.List {
		if !strings.HasPrefix(r.Target, "/") && !strings.HasPrefix(r.Target, `\`) {
			r.Target = folder + r.Target
		}
		all.List[i].Target = partKey(r.Target)
	}
	return all.List, err
}

// target gives the part of that type, or else the place where Excel keeps it.
func (all relationships) target(kind, usual string) string {
	for _, r := range all {
		if path.Base(r.Type) == kind {
			return r.Target
		}
	}
	return partKey(usual)
}
