using System.Text;
using CsCheck;

namespace Tandem.Sip.Tests;

public sealed class HeaderScannerTests
{
    private static readonly Gen<string> Line = Gen.Select(
        Gen.OneOf("Via", "v", "CALL-id", "Call\rID", "To\0", "X", "", "A b", "Z\u00eb", new string('n', 29), new string('n', 31)),
        Gen.OneOf(": ", ": ", ": ", ":", " : ", ":\t", ":  ", " "),
        Gen.OneOf("", "1", "a: b", "a\r\n b", "a\rb", "\u0001", new string('v', 57), new string('v', 200)),
        Gen.OneOf("\r\n", "\r\n", "\r\n", " \r\n", "\n", "\r\r\n", ""),
        (name, colon, value, end) => name + colon + value + end);

    [Fact]
    public void A_line_reads_the_same_whatever_lies_past_the_text() =>
        Gen.Select(Line.Array[1, 4], Gen.OneOf("\r\n", ": x\r\nTo: y\r\n", "x", " ")).ForAll(
            sample =>
            {
                byte[] text = Encoding.UTF8.GetBytes(string.Concat(sample.Item1));
                byte[] stale = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(sample.Item2, HeaderScanner.Reach)));

                Assert.Equal(ReadLineByLine(text), ReadAll(new HeaderScanner([.. text, .. stale], text.Length, 0)));
            },
            count: 20_000);

    [Fact]
    public void A_name_is_known_in_any_case_and_not_with_a_byte_more_or_changed()
    {
        foreach (HeaderKind kind in Enum.GetValues<HeaderKind>().Where(kind => kind != HeaderKind.Other))
        {
            string name = Encoding.ASCII.GetString(HeaderName.Of(kind));
            Assert.Equal(kind, Classify(name.ToUpperInvariant()));
            Assert.Equal(kind, Classify(name.ToLowerInvariant()));
            Assert.Equal(HeaderKind.Other, Classify($"{name}\0"));
            Assert.Equal(HeaderKind.Other, Classify($"{name[..1]}\r{name[2..]}"));
            Assert.Equal(name.Contains('-') ? HeaderKind.Other : kind, Classify(name.Replace('-', '\r')));
        }
    }

    private static HeaderKind Classify(string name) => HeaderName.ClassifyBare(Encoding.ASCII.GetBytes(name));

    private static List<Header> ReadAll(HeaderScanner scanner)
    {
        List<Header> headers = [];
        while (scanner.TryRead(out Header header))
        {
            headers.Add(header);
        }

        return headers;
    }

    // The last line of a text is never read the fast way.
    private static IEnumerable<Header> ReadLineByLine(byte[] text) =>
        ReadAll(new HeaderScanner(text, 0))
            .Select(header => Assert.Single(ReadAll(new HeaderScanner(text.AsSpan(..header.Line.End), header.Line.Start))));
}
