using System.Runtime.CompilerServices;

namespace Tandem.Sip;

/// <summary>Writes text that is not known until a message is sent, such as the address in a Record-Route.</summary>
internal interface ILateText
{
    /// <summary>The name of the header that it writes.</summary>
    string Header { get; }

    /// <summary>Appends the text. It must not change or render the edit list that calls it.</summary>
    /// <param name="data">What was given to <see cref="EditList.InsertLate"/>.</param>
    /// <param name="context">What was given to <see cref="EditList.Render"/>.</param>
    void Write(ReadOnlySpan<byte> data, object? context, MessageWriter writer);
}

/// <summary>The distinct sources of one edit list: the part of it that cannot be frozen into bytes.</summary>
[InlineArray(Capacity)]
internal struct LateSources
{
    public const int Capacity = 8;

    private ILateText? _first;
}
