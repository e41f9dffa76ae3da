namespace Tandem.Modules.Dispatcher;

/// <summary>A destination that a selection has listed.</summary>
/// <param name="Index">Its place in its set.</param>
/// <param name="IsCounted">Whether the call's load moves to it.</param>
internal readonly record struct Choice(Destination Destination, int Index, bool IsCounted)
{
    public Text LoadId => IsCounted ? Destination.Attributes.LoadId : default;

    public Text Socket => Destination.Socket?.Description ?? default;
}

/// <summary>
/// An entry as it is read back from the failover list, which the script may have changed. Its texts last.
/// </summary>
/// <param name="Index">-1 if it is not known.</param>
internal readonly record struct FailoverEntry(Text Uri, int SetId, long Index, Text Socket, Text LoadId);
