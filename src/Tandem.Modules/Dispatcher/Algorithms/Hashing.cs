namespace Tandem.Modules.Dispatcher;

/// <summary>
/// An algorithm that sends equal keys to the same destination, as any Kamailio with the same list does.
/// </summary>
internal abstract class Hashing : Algorithm
{
    public static uint HashOf(ReadOnlySpan<byte> first, ReadOnlySpan<byte> second = default) =>
        Math.Max(1, CoreHash.Of(first, second));

    protected static int Refuse(Run run, string why) => run.Fail(why, DestinationSet.None);
}
