using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Tandem.Modules.Dialogs;

/// <summary>A party of a dialog.</summary>
internal enum Side
{
    Caller,
    Callee,
}

/// <summary>What a dialog knows of each party.</summary>
internal enum LegPart
{
    Uri,
    Tag,
    Contact,

    /// <summary>The Route values that lead to the party, with commas between.</summary>
    RouteSet,

    /// <summary>Where its messages arrive.</summary>
    Socket,
}

/// <summary>
/// A dialog's texts, in one array that starts with their lengths. It never changes, so any thread may read it.
/// </summary>
internal readonly struct DialogTexts(byte[] bytes)
{
    private const int LegParts = 5;
    private const int FirstLegPart = 2;
    private const int Count = FirstLegPart + (2 * LegParts);
    private const int LengthsSize = Count * sizeof(ushort);

    private static readonly byte[] None = new byte[LengthsSize];

    public static DialogTexts Empty => new(None);

    public Text CallId => At(0);

    public Text RequestUri => At(1);

    public Text this[Side side, LegPart part] => At(PlaceOf(side, part));

    public Draft Edit() => new(Split());

    private static int PlaceOf(Side side, LegPart part) => FirstLegPart + ((int)side * LegParts) + (int)part;

    private static DialogTexts Join(ReadOnlySpan<Text> parts)
    {
        int size = LengthsSize;
        foreach (Text part in parts)
        {
            size += Math.Min(part.Length, ushort.MaxValue);
        }

        byte[] joined = new byte[size];
        for (int i = 0, start = LengthsSize; i < Count; i++)
        {
            // Only a row of the database can hold more than a message.
            int length = Math.Min(parts[i].Length, ushort.MaxValue);
            BinaryPrimitives.WriteUInt16LittleEndian(joined.AsSpan(i * sizeof(ushort)), (ushort)length);
            parts[i].Span[..length].CopyTo(joined.AsSpan(start));
            start += length;
        }

        return new DialogTexts(joined);
    }

    private int LengthAt(int place) => BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(place * sizeof(ushort)));

    private Text At(int place)
    {
        int start = LengthsSize;
        for (int i = 0; i < place; i++)
        {
            start += LengthAt(i);
        }

        return new Text(bytes, start, LengthAt(place), Origin.Message);
    }

    private Parts Split()
    {
        var parts = default(Parts);
        for (int i = 0, start = LengthsSize; i < Count; start += LengthAt(i++))
        {
            parts[i] = new Text(bytes, start, LengthAt(i), Origin.Message);
        }

        return parts;
    }

    /// <summary>The texts while they are changed. They need last only until <see cref="Finish"/>.</summary>
    internal struct Draft(Parts parts)
    {
        private Parts _parts = parts;

        public void SetCall(Text callId, Text requestUri) => (_parts[0], _parts[1]) = (callId, requestUri);

        public void Set(Side side, LegPart part, Text text) => _parts[PlaceOf(side, part)] = text;

        public readonly DialogTexts Finish() => Join(_parts);
    }

    [InlineArray(Count)]
    internal struct Parts
    {
        private Text _first;
    }
}
