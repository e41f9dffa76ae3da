using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>The received message, byte by byte.</summary>
[Module("pv")]
internal static class MessageByte
{
    /// <summary>The byte at an offset. An assignment changes it at once, but cannot make or break a line.</summary>
    [Variable("msgbuf", Key = "offset", IsWritable = true)]
    public static Parsed<Variable> Bind(VariableSite site)
    {
        if (!VariableParser.ParseIndex(site.Inner ?? Text.Empty, site.Scope).TryGet(out VariableIndex? offset, out _)
            || offset.Kind != IndexKind.Position)
        {
            return new Refusal($"`{site.Key}` is not an offset", "write a number or a variable");
        }

        return new ComputedVariable(
            machine => Read(machine, offset), (machine, value) => Write(machine, offset, value));
    }

    private static Value Read(Machine machine, VariableIndex offset)
    {
        ReadOnlySpan<byte> bytes = ((Run)machine).Message.Bytes;
        int at = offset.Read(machine);
        return at >= 0 && at < bytes.Length ? machine.Arena.Copy(bytes.Slice(at, 1), Origin.Message) : Value.Null;
    }

    private static bool Write(Machine machine, VariableIndex offset, Value value)
    {
        if (Read(machine, offset).Text.Span is not [byte old] || value.Text.Span is not [byte replacement, ..])
        {
            machine.Error("$msgbuf takes a character, at an offset inside the message");
            return false;
        }

        if ("\r\n"u8.ContainsAny(old, replacement))
        {
            machine.Error("$msgbuf cannot add or remove a line end");
            return false;
        }

        ((Run)machine).Message.Buffer[offset.Read(machine)] = replacement;
        return true;
    }
}
