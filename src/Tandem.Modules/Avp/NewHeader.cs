using Tandem.Modules.TextOps;
using Tandem.Script.Binding;
using Tandem.Script.Operands;

namespace Tandem.Modules.Avp;

/// <summary>The name of a header that is to be written, and so must be a token.</summary>
internal readonly record struct NewHeader(HeaderArgument Existing) : IArgument<NewHeader>
{
    public static Parsed<NewHeader> Parse(Text text, Scope scope)
    {
        Text name = text.Trim()[..HeaderName.Bare(text.Span).Length];
        if (!HeaderArgument.Parse(name, scope).TryGet(out HeaderArgument header, out Refusal? refusal))
        {
            return refusal;
        }

        return AsciiText.IsToken(header.Name.Span)
            ? new NewHeader(header)
            : new Refusal($"`{text}` cannot be the name of a header");
    }

    /// <summary>Null, with the reason logged, if the text is no name.</summary>
    public static NewHeader? Read(Run run, Text text)
    {
        if (Parse(text, run.Scope).TryGet(out NewHeader header, out Refusal? refusal))
        {
            return header;
        }

        run.Error(refusal.Message);
        return null;
    }

    public TextBuilder AppendLine(TextBuilder lines, Value value) =>
        lines.Append(Existing.Name).Append(": "u8).AppendValue(value).Append("\r\n"u8);
}

/// <summary>A header's name: written out, or held by what a <see cref="HeldValue"/> names.</summary>
internal readonly record struct HeldHeader(HeldValue Holder) : INamingArgument<HeldHeader>
{
    public static Parsed<HeldHeader> Parse(Text text, Scope scope)
    {
        if (!HeldValue.Parse(text, scope).TryGet(out HeldValue holder, out Refusal? refusal))
        {
            return refusal;
        }

        return holder.Operand is Constant && NewHeader.Parse(text, scope).Refusal is { } fault
            ? fault
            : new HeldHeader(holder);
    }

    public NewHeader? Read(Run run) => NewHeader.Read(run, Holder.Read(run).ToText(run.Arena));
}
