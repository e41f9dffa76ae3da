namespace Tandem.Modules.Dispatcher;

/// <summary>A line of the list or a row of the table, before it is checked. Its texts last.</summary>
/// <param name="Place">Names the line or row in a message.</param>
internal sealed record ListEntry(
    string Place, int SetId, Text Uri, DestinationFlags Flags, int Priority, Text Attributes);
