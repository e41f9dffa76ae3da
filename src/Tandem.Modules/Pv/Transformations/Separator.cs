using Tandem.Script.Binding;

namespace Tandem.Modules.Pv;

/// <summary>A character, or <c>\\ \t \r \n</c>, <c>\w</c> for a space, <c>\s</c> for any white space.</summary>
internal readonly record struct Separator(byte Character, bool IsAnySpace = false) : IArgument<Separator>
{
    public static Separator AnySpace => new((byte)' ', IsAnySpace: true);

    public static Parsed<Separator> Parse(Text text, Scope scope) => text.Span switch
    {
        [byte only] => new Separator(only),
        [(byte)'\\', (byte)'\\'] => new Separator((byte)'\\'),
        [(byte)'\\', (byte)'t'] => new Separator((byte)'\t'),
        [(byte)'\\', (byte)'r'] => new Separator((byte)'\r'),
        [(byte)'\\', (byte)'n'] => new Separator((byte)'\n'),
        [(byte)'\\', (byte)'w'] => new Separator((byte)' '),
        [(byte)'\\', (byte)'s'] => AnySpace,
        _ => new Refusal($"`{text}` is not one character"),
    };

    public int First(ReadOnlySpan<byte> text) => IsAnySpace ? text.IndexOfAny(" \t\r\n"u8) : text.IndexOf(Character);

    public int Last(ReadOnlySpan<byte> text) =>
        IsAnySpace ? text.LastIndexOfAny(" \t\r\n"u8) : text.LastIndexOf(Character);
}
