namespace Tandem.Modules.TextOps;

/// <summary>Edits the Vias that the message came with.</summary>
[Module("textops")]
internal static class ViaFunctions
{
    /// <summary>
    /// Removes a parameter from one Via value: index 0 is the top one, and -1 the last. The return code is the number
    /// of times that it was there, or -1.
    /// </summary>
    [Function("via_param_rm")]
    public static int RemoveParameter(Run run, Text name, int index)
    {
        Message message = run.Message;
        Extent value = ValueAt(message, index < 0 ? Count(message) + index : index);
        if (!value.IsPresent || !Via.TryParse(message.Bytes, value, out Via via))
        {
            return -1;
        }

        int removed = 0;
        foreach (Parameter parameter in new ParameterList(message.Bytes, via.Parameters))
        {
            if (AsciiText.EqualsIgnoreCase(message[parameter.Name], name.Span))
            {
                int separator = message.Bytes[..parameter.Name.Start].LastIndexOf((byte)';');
                run.Edits.Remove(Extent.Between(separator, parameter.Whole.End));
                removed++;
            }
        }

        return removed > 0 ? removed : -1;
    }

    private static int Count(Message message)
    {
        int count = 0;
        foreach (HeaderValue _ in message.Values(HeaderKind.Via))
        {
            count++;
        }

        return count;
    }

    private static Extent ValueAt(Message message, int index)
    {
        int position = 0;
        foreach (HeaderValue via in message.Values(HeaderKind.Via))
        {
            if (position++ == index)
            {
                return via.Value;
            }
        }

        return default;
    }
}
