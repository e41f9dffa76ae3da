using Tandem.Patterns;

namespace Tandem.Microbenchmarks;

public class Matching
{
    private readonly Pattern _number = Compile("^(\\+|00|011)([1-9][0-9]{6,14})$"u8);
    private readonly Pattern _absent = Compile("^a=crypto:[0-9]+"u8);
    private readonly Pattern _address = Compile("^c=IN IP4 ([0-9.]+)"u8);
    private readonly Capture[] _groups = new Capture[3];

    [Benchmark]
    public bool NumberWithGroups() => _number.Match("00442079460123"u8, 0, _groups);

    [Benchmark]
    public bool LineThatIsAbsent() => _absent.IsMatch(Samples.Invite);

    [Benchmark]
    public bool LineOfTheBody() => _address.Match(Samples.Invite, 0, _groups);

    private static Pattern Compile(ReadOnlySpan<byte> text) =>
        Pattern.TryCompile(text, PatternOptions.IgnoreCase | PatternOptions.Newline, out Pattern? pattern, out var error)
            ? pattern
            : throw new InvalidDataException($"{error}");
}
