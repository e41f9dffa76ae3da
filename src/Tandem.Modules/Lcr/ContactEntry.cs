namespace Tandem.Modules.Lcr;

/// <summary>A target that waits in <c>contact_avp</c>. Each field follows its length.</summary>
internal static class ContactEntry
{
    private const int FieldCount = 10;

    public static Text Spell(Arena arena, in Target target)
    {
        ReadOnlySpan<Value> fields =
        [
            target.Uri, target.DestinationUri, target.Path, target.Socket?.Description ?? Text.Empty,
            target.Q.Thousandths, target.Flags, target.Instance, target.RegId, target.Ruid, target.UserAgent,
        ];
        TextBuilder entry = arena.NewText();
        foreach (Value field in fields)
        {
            Text text = field.ToText(arena);
            entry.AppendNumber(text.Length).Append(':').Append(text);
        }

        return entry.Finish();
    }

    /// <summary>Null for a value that <see cref="Spell"/> did not make.</summary>
    public static Target? Parse(RoutingProgram program, Text entry)
    {
        var fields = new Value[FieldCount];
        for (int i = 0; i < fields.Length; i++)
        {
            int start = entry.Span.IndexOf((byte)':') + 1;
            ReadOnlySpan<byte> digits = entry.Span[..Math.Max(start - 1, 0)];
            if (!uint.TryParse(digits, out uint length) || length > entry.Length - start)
            {
                return null;
            }

            fields[i] = entry.Slice(start, (int)length);
            entry = entry[(start + (int)length)..];
        }

        if (fields[..3].Any(field => field.Text.Span.ContainsAny("\r\n"u8)))
        {
            return null;
        }

        Text socket = fields[3].Text;
        return new Target
        {
            Uri = fields[0].Text,
            DestinationUri = fields[1].Text,
            Path = fields[2].Text,
            Socket = !socket.IsEmpty && SocketAddress.TryParse(socket, out SocketAddress address)
                ? program.Sockets.Find(address)
                : null,
            Q = new QValue((int)Math.Clamp(fields[4].Number, -1, QValue.Highest.Thousandths)),
            Flags = (uint)fields[5].Number,
            Instance = fields[6].Text,
            RegId = (uint)fields[7].Number,
            Ruid = fields[8].Text,
            UserAgent = fields[9].Text,
        };
    }
}
