package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"

	"github.com/gowm/gowm/codec"
	"github.com/gowm/gowm/internal/present/draw"
	"github.com/gowm/gowm/mark"
)

var graphCommand = command{
	name: "graph", usage: "-w N [-format text|json|dot|svg]", summary: "show the graph of a number",
	details: `Graph shows the graph that is the plain mark of a number. The text has each step
from bits to permutation to edges, to check by hand. The svg is a picture, and
dot is for Graphviz.`,
	example: "gowm graph -w 12 -format svg > 12.svg",
	define: func(flags *flag.FlagSet) func(arguments) error {
		number := flags.String("w", "", "show the number `N`: decimal or 0x hex, up to 256 bits")
		format := flags.String("format", "text", "write `FORMAT`: text (the default), json, dot or svg")
		return func(args arguments) error {
			if *number == "" || len(args.paths) > 0 {
				return errors.New("graph needs -w and no other argument, as in 'gowm graph -w 12'")
			}
			return runGraph(*number, *format)
		}
	},
}

func runGraph(number, format string) error {
	v, err := mark.ParseNumber(number)
	if err != nil {
		return fmt.Errorf("-w: %w", err)
	}
	g, err := draw.New(v.Int(), mark.PlainWidth(v.Int()))
	if err != nil {
		return err
	}
	switch format {
	case "text":
		_, err = fmt.Print(g.Text())
	case "dot":
		_, err = fmt.Print(g.DOT())
	case "svg":
		_, err = fmt.Print(g.SVG())
	case "json":
		err = json.NewEncoder(os.Stdout).Encode(struct {
			W    string    `json:"w"`
			SIP  codec.SIP `json:"sip"`
			Back codec.RPG `json:"back"`
		}{v.String(), g.SIP, g.Back})
	default:
		err = fmt.Errorf("unknown format %q; use text, json, dot or svg", format)
	}
	return err
}
