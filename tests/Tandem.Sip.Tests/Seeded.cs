using CsCheck;

namespace Tandem.Sip.Tests;

internal static class Seeded
{
    /// <summary>Checks the same cases on every run: CsCheck's own seed fixes only the first.</summary>
    public static void ForAll<T>(this Gen<T> generator, Action<T> check, int count = 2000)
    {
        var random = new PCG(1, 20_260_101);
        for (int i = 0; i < count; i++)
        {
            string seed = random.ToString();
            T value = generator.Generate(random, null, out _);
            try
            {
                check(value);
            }
            catch (Exception failure)
            {
                throw new InvalidOperationException($"Seed {seed} gave {Check.Print(value)}", failure);
            }
        }
    }
}
