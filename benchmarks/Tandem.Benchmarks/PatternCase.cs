using System.Text;

namespace Tandem.Benchmarks;

/// <summary>A pattern and a body: so many copies of a piece, then an ending.</summary>
/// <param name="IsGlobal">Whether every match is sought, as under the flag <c>g</c>, or only the first.</param>
internal sealed record PatternCase(string Pattern, string Piece, string Ending, bool IsGlobal = false)
{
    private const string Sdp = "m=audio 4000 RTP/AVP 0 8\r\nc=IN IP4 192.0.2.10\r\na=rtpmap:8 PCMA/8000\r\n";

    /// <summary>An ending gives each body the text that its pattern needs, so that no prefilter settles it.</summary>
    public static IReadOnlyList<PatternCase> All { get; } =
    [
        new("(a*)*b", "a", "!b"),
        new("(a*)*b", "a", "b"),
        new("(a|aa)+[bc]", "a", "!"),
        new("(.*)(.*)(.*)[bc]", "a", "!"),
        new("a.*b|a", "a", "", IsGlobal: true),
        new("(a*)*b|a", "a", "", IsGlobal: true),
        new(@"(a+)+\1b", "a", "!b"),
        new(@"^c=IN IP4 ([0-9.]+)", Sdp, "", IsGlobal: true),
    ];

    public byte[] Body(int length) => Encoding.ASCII.GetBytes(
        string.Concat(Enumerable.Repeat(Piece, (length - Ending.Length) / Piece.Length)) + Ending);

    public override string ToString() =>
        $"/{Pattern}/{(IsGlobal ? "g" : "")} on {(Piece == Sdp ? "SDP" : $"{Piece}...{Piece}{Ending}")}";
}
