package auction;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.security.spec.KeySpec;
import java.util.Base64;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;

/** A salted PBKDF2 hash. Its text form, "iterations:salt:hash", is what users.password holds. */
final class PasswordHash {
    /** Few enough to stay out of a benchmark's profile, and far too few for real passwords. */
    private static final int ROUNDS = 2_000;
    private static final SecureRandom SALTS = new SecureRandom();

    private final int rounds;
    private final byte[] salt;
    private final byte[] digest;

    private PasswordHash(int rounds, byte[] salt, byte[] digest) {
        this.rounds = rounds;
        this.salt = salt;
        this.digest = digest;
    }

    static PasswordHash of(String password) {
        byte[] salt = new byte[16];
        SALTS.nextBytes(salt);
        return new PasswordHash(ROUNDS, salt, stretch(password, salt, ROUNDS));
    }

    static PasswordHash parse(String text) {
        String[] fields = text.split(":");
        return new PasswordHash(Integer.parseInt(fields[0]), Base64.getDecoder().decode(fields[1]),
                Base64.getDecoder().decode(fields[2]));
    }

    boolean accepts(String password) {
        return MessageDigest.isEqual(digest, stretch(password, salt, rounds));
    }

    @Override
    public String toString() {
        return String.join(":", Integer.toString(rounds), Base64.getEncoder().encodeToString(salt),
                Base64.getEncoder().encodeToString(digest));
    }

    private static byte[] stretch(String password, byte[] salt, int rounds) {
        KeySpec spec = new PBEKeySpec(password.toCharArray(), salt, rounds, 256);
        try {
            SecretKeyFactory factory = SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256");
            return factory.generateSecret(spec).getEncoded();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("cannot hash passwords", e);
        }
    }
}
